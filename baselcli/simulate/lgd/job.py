"""`simulate lgd`: a portfolio of LGDs with explanatory variables, after Kimura and Rezende."""

from typing import Annotated, Literal

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Floats
from baselcli.formulas.estimation.linear_algebra import (
    correlation_fault,
    nearest_correlation,
    square_root,
    unit_diagonal,
)
from baselcli.sample import LossSpec, RealisedLoss, check_unit
from baselcli.simulate.lgd.joining import copula_normals, match, ranks
from baselcli.simulate.lgd.mixture import EPSILON, Mixture, fit_mixture
from baselcli.simulate.lgd.result import STATISTICS, SimulateLgdResult
from baselcli.simulate.lgd.variables import Matrix, Quality, Variable, paper_correlations, paper_variables
from baselcli.specs import DEFAULT_SEED, Commas, Seed, Spec, Text, option
from baselcli.tables import Sink, Table


class PortfolioDraw(Spec):
    rows: int = option(10_000, "Rows to simulate.", "N", ge=1, le=200_000_000)
    mixture: Annotated[tuple[float, ...], Commas] | None = option(
        None, "Weight, and each Beta's mean and variance.", "W,M1,V1,M2,V2"
    )
    seed: Seed = option(DEFAULT_SEED, "Seed of the draws.", "N")

    @property
    def given_mixture(self) -> Mixture | None:
        if self.mixture is not None and len(self.mixture) != 5:
            raise InputError("--mixture takes five numbers: W,MEAN1,VAR1,MEAN2,VAR2.")
        return Mixture(*self.mixture) if self.mixture else None


class SimulateLgdSpec(LossSpec, PortfolioDraw):
    quality: Quality = option("good", "How closely the variables follow LGD.")
    correlation: int = option(1, "The paper's correlation type for B, C and D.", "1..4", ge=1, le=4)
    copula: Literal["gaussian", "t"] | None = option(
        None, "Join by one copula over LGD and the variables, instead of matching."
    )
    df: float = option(4.0, "Degrees of freedom of the t copula.", "N", ge=1)
    target: Text = option("lgd", "With DATA: its column of realised LGD.", "COL")
    variables: tuple[Variable, ...] | None = option(
        None, "Your own variables.", flag=False, min_length=1, max_length=200
    )
    correlations: Matrix | None = option(None, "Correlations among the variables.", flag=False)


def _statistics(values: Array) -> dict[str, float]:
    """Kurtosis is in excess of the normal's, as in the paper."""
    n, mean = len(values), values.mean()
    gaps = values - mean
    squares = gaps * gaps
    second = squares.mean() or np.nan
    variance = squares.sum() / (n - 1) if n > 1 else np.nan
    figures = {
        "mean": mean,
        "std_error": np.sqrt(variance / n),
        "median": np.median(values),
        "std": np.sqrt(variance),
        "variance": variance,
        "kurtosis": squares @ squares / n / second**2 - 3,
        "skewness": squares @ gaps / n / second**1.5,
        "min": values.min(),
        "max": values.max(),
    }
    return {name: float(figures[name]) for name in STATISTICS}


def _named(matrix: Floats, names: list[str]) -> dict[str, dict[str, float]]:
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, matrix.tolist(), strict=True)}


def _correlations(columns: list[Array]) -> Floats:
    centred = np.array([each - each.mean() for each in columns])
    matrix = unit_diagonal(centred @ centred.T)[0]
    return np.where(np.outer(np.diag(matrix), np.diag(matrix)) > 0, matrix, np.nan)


def _requested(spec: SimulateLgdSpec, variables: list[Variable], warnings: list[str]) -> Floats:
    """Among the variables and, for a join by copula, with LGD last. Only the paper's own matrices are repaired."""
    key, is_own = "matrix" if spec.copula is None else "lgd_correlation", spec.variables or spec.correlations
    if len({"lgd", *(each.name for each in variables)}) <= len(variables):
        raise InputError("The variables need names that differ from each other and from lgd.")
    if lacking := [each.name for each in variables if getattr(each, key) is None]:
        raise InputError(f"{'With' if spec.copula else 'Without'} --copula, the variable {lacking[0]} needs `{key}`.")
    if spec.correlations is not None and (fault := correlation_fault(spec.correlations, len(variables))):
        raise InputError(f"`correlations` is not a correlation matrix: {fault}.")
    if spec.correlations:
        matrix = np.array(spec.correlations)
    elif spec.variables:
        matrix = np.eye(len(variables))
    else:
        matrix = paper_correlations(spec.correlation)
    if spec.copula is not None:
        with_lgd = np.array([[each.lgd_correlation for each in variables]], float)
        matrix = np.block([[matrix, with_lgd.T], [with_lgd, np.ones((1, 1))]])
    if fault := correlation_fault(matrix.tolist(), len(matrix)):
        if is_own:
            raise InputError(f"The `lgd_correlation` values cannot hold beside the variables' correlations: {fault}.")
        warnings.append(
            f"The paper's type {spec.correlation} is not a correlation matrix: {fault}. The nearest one is used."
        )
        return nearest_correlation(matrix)
    return matrix


def generate(
    spec: SimulateLgdSpec, mixture: Mixture, rng: np.random.Generator, warnings: list[str]
) -> tuple[dict[str, Array], Floats]:
    """The columns, in random row order, and the correlations that the copula was asked for."""
    variables = list(spec.variables or paper_variables(spec.quality))
    requested, lgd = _requested(spec, variables, warnings), mixture.sample(rng, spec.rows)
    if spec.copula is None:
        normals, order = (
            square_root(requested) @ rng.standard_normal((len(variables), spec.rows)),
            rng.permutation(spec.rows),
        )
        columns = {
            each.name: match(each.from_normal(z), np.array(each.matrix), rng).take(order)
            for each, z in zip(variables, normals, strict=True)
        }
        return columns | {"lgd": lgd.take(order)}, requested
    normals = copula_normals(requested, spec.rows, spec.df if spec.copula == "t" else None, rng)
    columns = {each.name: each.from_normal(z) for each, z in zip(variables, normals, strict=False)}
    return columns | {"lgd": lgd[np.argsort(np.argsort(normals[-1]))]}, requested


def _fitted_mixture(table: Table, spec: SimulateLgdSpec) -> Mixture:
    outcome = RealisedLoss.of(table, spec.target, spec)
    check_unit(table, outcome.column, spec.unit)
    lgd = np.concatenate(table.map(outcome.lgd, outcome.needs))
    if unknown := int(np.isnan(lgd).sum()):
        table.runtime.note(outcome.skipped_note(unknown))
    if moved := int(((lgd < EPSILON) | (lgd > 1 - EPSILON)).sum()):
        table.runtime.note(f"Moved {counted(moved, 'LGD')} to {EPSILON:g} inside 0..1 to fit the mixture.")
    return fit_mixture(lgd[~np.isnan(lgd)])


def simulate_lgd(table: Table | None, spec: SimulateLgdSpec, sink: Sink) -> SimulateLgdResult:
    """With a table, the mixture is fitted to its LGDs."""
    if table and spec.mixture:
        raise InputError("Give DATA to fit the mixture to, or --mixture, not both.")
    rng = np.random.default_rng(spec.seed)
    warnings: list[str] = []
    mixture = _fitted_mixture(table, spec) if table else spec.given_mixture or Mixture.drawn(rng)
    columns, requested = generate(spec, mixture, rng, warnings)
    sink.write(pa.table(columns))
    names, by_copula = list(columns), spec.copula is not None
    return SimulateLgdResult(
        n=spec.rows,
        mixture=mixture,
        statistics={name: _statistics(values) for name, values in columns.items()},
        correlations=_named(_correlations(list(columns.values())), names),
        requested=_named(requested, names) if by_copula else None,
        realised=_named(_correlations([ranks(each) for each in columns.values()]), names) if by_copula else None,
        columns=columns,
        warnings=tuple(warnings),
    )
