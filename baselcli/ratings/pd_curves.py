"""PD curves from a transition matrix: its powers, along a path of the common factor, by whole periods or parts."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.transitions import GeneratorMatrix, Repair, absorbing, cumulative_pds, point_in_time_matrix
from baselcli.ratings.transition_matrix import TransitionMatrix
from baselcli.specs import Commas, Probability, Spec, Topic

SHIFT = Topic("A matrix along a scenario")
UNNAMED_SCENARIO = ""
"""The key of curves that belong to no particular scenario."""
FactorPath = Annotated[tuple[Annotated[float, Field(ge=-10, le=10)], ...], Commas]


def _named_paths(value: Any) -> Any:
    """Read --z as paths by name. It is `down=-2,-1`, perhaps repeated, or one unnamed path as text or as numbers."""
    if isinstance(value, dict):
        return value
    items = value if isinstance(value, list | tuple) else [value]
    if items and not any(isinstance(item, str) for item in items):
        return {UNNAMED_SCENARIO: items}
    paths = {}
    for item in items:
        name, _, path = str(item).rpartition("=")
        paths[name.strip()] = path
    if len(paths) < len(items) or (UNNAMED_SCENARIO in paths and len(paths) > 1):
        raise ValueError("give each path a name of its own, as in down=-2,-1")
    return paths


class ShiftSpec(Spec):
    """The Z-shift, which turns a through-the-cycle matrix into that of a good or a bad period."""

    z: Annotated[dict[str, FactorPath], BeforeValidator(_named_paths)] = SHIFT.option(
        {},
        "A scenario's factor in each period; above 0 is good. After its end the average matrix applies. May repeat.",
        "NAME=Z,Z",
    )
    rho: Probability | None = SHIFT.option(None, "With --z: the share of the factor in each account's moves.", "R")

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if bool(self.z) != (self.rho is not None):
            raise ValueError("--z and --rho go together")
        return self


def matrix_curves(
    matrix: TransitionMatrix, spec: ShiftSpec, steps: int, steps_in_period: int = 1, repair: Repair = "diagonal"
) -> dict[str, Floats]:
    """Return each scenario's cumulative PDs, as (grades, steps). A step is a period of the matrix, or a part of one.

    Each period's matrix is shifted, and those are then multiplied: a power of the matrix is never shifted. After the
    end of its path, a scenario follows the average matrix.
    """

    def one_step(chances: Floats) -> Floats:
        if steps_in_period == 1:
            return chances
        return GeneratorMatrix.of(chances, repair).over(1 / steps_in_period)

    average = absorbing(matrix.filled)
    if spec.z:
        _check_best_first(matrix.grades, average)
    average_step = one_step(average)
    curves = {}
    for scenario, path in (spec.z or {UNNAMED_SCENARIO: ()}).items():
        step_matrices = []
        for z in path:
            step_matrices += [one_step(_z_shifted(average, len(matrix.grades), z, spec.rho or 0))] * steps_in_period
        step_matrices += [average_step] * steps
        curves[scenario] = cumulative_pds(step_matrices[:steps])[: len(matrix.grades)]
    return curves


def _check_best_first(grades: list[str], chances: Floats) -> None:
    """Refuse grades of which the first defaults more than the last in the long run, as a shift would go astray."""
    long_run_pds = cumulative_pds([chances] * len(chances))[: len(grades), -1]
    if long_run_pds[0] > long_run_pds[-1]:
        raise InputError(
            f"--z needs the grades best first, but {grades[0]} defaults more than {grades[-1]}. List them with --order."
        )


def _z_shifted(chances: Floats, grade_count: int, z: float, rho: float) -> Floats:
    """Shift the matrix by the factor z. A withdrawn rating is no grade, so its column stays and the rest moves."""
    grades_and_default = [*range(grade_count), len(chances) - 1]
    block = np.ix_(grades_and_default, grades_and_default)
    row_totals = np.maximum(chances[block].sum(axis=1, keepdims=True), 1e-300)
    moved = chances.copy()
    moved[block] = row_totals * point_in_time_matrix(chances[block] / row_totals, z, rho)
    return moved
