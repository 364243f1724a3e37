"""Drawing a portfolio of LGDs with explanatory variables, and the options that describe it."""

from typing import Annotated, Literal, NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats
from baselcli.formulas.estimation.linear_algebra import correlation_fault, nearest_correlation, square_root
from baselcli.notices import Notice, warning
from baselcli.sample import LossSpec
from baselcli.simulate.lgd.joining import copula_normals, match_to_lgds
from baselcli.simulate.lgd.mixture import BetaMixture
from baselcli.simulate.lgd.paper import Quality, paper_correlations, paper_variables
from baselcli.simulate.lgd.variables import Matrix, Variable
from baselcli.specs import DEFAULT_SEED, Commas, Seed, Spec, Text, option


class LgdDrawSpec(Spec):
    """The options that `simulate lgd` and `simulate study` share."""

    rows: int = option(10_000, "Rows to simulate.", "N", ge=1, le=200_000_000)
    mixture: Annotated[tuple[float, ...], Commas] | None = option(
        None, "Weight, and each Beta's mean and variance.", "W,M1,V1,M2,V2"
    )
    seed: Seed = option(DEFAULT_SEED, "Seed of the draws.", "N")

    @property
    def given_mixture(self) -> BetaMixture | None:
        """The mixture that --mixture describes, or None without that option."""
        if self.mixture is None:
            return None
        if len(self.mixture) != 5:
            raise InputError("--mixture takes five numbers: W,MEAN1,VAR1,MEAN2,VAR2.")
        return BetaMixture(*self.mixture)


class SimulateLgdSpec(LossSpec, LgdDrawSpec):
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


class LgdPortfolio(NamedTuple):
    """A simulated portfolio, with its rows in random order."""

    columns: dict[str, Array]
    """These are the variables, and then `lgd`."""
    requested_correlations: Floats
    """The copula was asked for these correlations among the variables. In a join by copula, LGD comes last."""
    notices: list[Notice]


def draw_portfolio(spec: SimulateLgdSpec, mixture: BetaMixture, rng: np.random.Generator) -> LgdPortfolio:
    """Draw LGDs from the mixture, and join the variables to them."""
    variables = list(spec.variables or paper_variables(spec.quality))
    _check_variables(spec, variables)
    correlations, notices = _valid_correlations(spec, _requested_correlations(spec, variables))
    sorted_lgd = mixture.sample(rng, spec.rows)
    if spec.copula is None:
        columns = _join_by_matching(sorted_lgd, variables, correlations, rng)
    else:
        df = spec.df if spec.copula == "t" else None
        columns = _join_by_copula(sorted_lgd, variables, correlations, df, rng)
    return LgdPortfolio(columns, correlations, notices)


def _check_variables(spec: SimulateLgdSpec, variables: list[Variable]) -> None:
    """Check that the variables have distinct names, and that each has what the chosen join needs."""
    names = ["lgd", *(variable.name for variable in variables)]
    if len(set(names)) < len(names):
        raise InputError("The variables need names that differ from each other and from lgd.")
    for variable in variables:
        if spec.copula is None and variable.matrix is None:
            raise InputError(f"Without --copula, the variable {variable.name} needs `matrix`.")
        if spec.copula is not None and variable.lgd_correlation is None:
            raise InputError(f"With --copula, the variable {variable.name} needs `lgd_correlation`.")


def _requested_correlations(spec: SimulateLgdSpec, variables: list[Variable]) -> Floats:
    """Return the correlations among the variables. For a join by copula, a last row and column are those of LGD."""
    if spec.correlations is not None:
        if fault := correlation_fault(spec.correlations, len(variables)):
            raise InputError(f"`correlations` is not a correlation matrix: {fault}.")
        among_variables = np.array(spec.correlations)
    elif spec.variables:
        among_variables = np.eye(len(variables))
    else:
        among_variables = paper_correlations(spec.correlation)
    if spec.copula is None:
        return among_variables
    with_lgd = np.array([[variable.lgd_correlation for variable in variables]], float)
    return np.block([[among_variables, with_lgd.T], [with_lgd, np.ones((1, 1))]])


def _valid_correlations(spec: SimulateLgdSpec, matrix: Floats) -> tuple[Floats, list[Notice]]:
    """Return a matrix that is a valid correlation matrix. Only the paper's own are repaired; a user's is refused."""
    fault = correlation_fault(matrix.tolist(), len(matrix))
    if not fault:
        return matrix, []
    if spec.variables or spec.correlations:
        raise InputError(f"The `lgd_correlation` values cannot hold beside the variables' correlations: {fault}.")
    repaired = warning(
        "correlation_matrix_repaired",
        f"The paper's type {spec.correlation} is not a correlation matrix: {fault}. The nearest one is used.",
    )
    return nearest_correlation(matrix), [repaired]


def _join_by_matching(
    sorted_lgd: Floats, variables: list[Variable], correlations: Floats, rng: np.random.Generator
) -> dict[str, Array]:
    """Draw correlated variables, and match each one to the LGDs by its own matrix, as the paper does."""
    rows = len(sorted_lgd)
    normals = square_root(correlations) @ rng.standard_normal((len(variables), rows))
    row_order = rng.permutation(rows)
    columns = {
        variable.name: match_to_lgds(variable.from_normal(z), np.array(variable.matrix), rng).take(row_order)
        for variable, z in zip(variables, normals, strict=True)
    }
    return columns | {"lgd": sorted_lgd.take(row_order)}


def _join_by_copula(
    sorted_lgd: Floats, variables: list[Variable], correlations: Floats, df: float | None, rng: np.random.Generator
) -> dict[str, Array]:
    """Draw the variables, and the rank of each row's LGD, from one copula."""
    *variable_normals, lgd_normals = copula_normals(correlations, len(sorted_lgd), df, rng)
    columns = {variable.name: variable.from_normal(z) for variable, z in zip(variables, variable_normals, strict=True)}
    lgd_ranks = np.argsort(np.argsort(lgd_normals))
    return columns | {"lgd": sorted_lgd[lgd_ranks]}
