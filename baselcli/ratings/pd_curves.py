"""PD curves from a transition matrix: its powers, along a path of the common factor, by whole periods or parts."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.transitions import Generator, Repair, absorbing, cumulative_pds, shifted
from baselcli.ratings.grade_scale import Matrix
from baselcli.specs import Commas, Probability, Spec, Topic

SHIFT = Topic("A matrix along a scenario")
UNNAMED = ""


def _named_paths(value: Any) -> Any:
    """`down=-2,-1`, repeated; or one path without a name, as text or as numbers."""
    if isinstance(value, dict):
        return value
    items = value if isinstance(value, list | tuple) else [value]
    if items and not any(isinstance(item, str) for item in items):
        return {UNNAMED: items}
    paths = {name.strip(): path for name, _, path in (str(item).rpartition("=") for item in items)}
    if len(paths) < len(items) or (UNNAMED in paths and len(paths) > 1):
        raise ValueError("give each path a name of its own, as in down=-2,-1")
    return paths


Path = Annotated[tuple[Annotated[float, Field(ge=-10, le=10)], ...], Commas]


class ShiftSpec(Spec):
    z: Annotated[dict[str, Path], BeforeValidator(_named_paths)] = SHIFT.option(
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
    matrix: Matrix, spec: ShiftSpec, steps: int, parts: int = 1, repair: Repair = "diagonal"
) -> dict[str, Floats]:
    """By scenario, the cumulative PDs as (grades, steps). A period of the matrix has `parts` steps.

    Each period's matrix is shifted, and they are then multiplied: a power of the matrix is never shifted.
    """

    def by_step(chances: Floats) -> Floats:
        return chances if parts == 1 else Generator.of(chances, repair).over(1 / parts)

    average, curves = absorbing(matrix.filled), {}
    in_the_long_run = cumulative_pds([average] * len(average))[: len(matrix.grades), -1]
    if spec.z and in_the_long_run[0] > in_the_long_run[-1]:
        raise InputError(
            f"--z needs the grades best first, but {matrix.grades[0]} defaults more than {matrix.grades[-1]}. "
            "List them with --order."
        )
    usual = by_step(average)
    for name, path in (spec.z or {UNNAMED: ()}).items():
        own = [by_step(_shifted(matrix, average, z, spec.rho or 0)) for z in path]
        each_step = (own[step // parts] if step // parts < len(own) else usual for step in range(steps))
        curves[name] = cumulative_pds(each_step)[: len(matrix.grades)]
    return curves


def _shifted(matrix: Matrix, chances: Floats, z: float, rho: float) -> Floats:
    """A withdrawn rating is no grade, so its column stays as it is and the rest of the row moves."""
    rated = [*range(len(matrix.grades)), len(chances) - 1]
    moved, block = chances.copy(), np.ix_(rated, rated)
    totals = np.maximum(chances[block].sum(axis=1, keepdims=True), 1e-300)
    moved[block] = totals * shifted(chances[block] / totals, z, rho)
    return moved
