"""`simulate lgd`: a portfolio of LGDs with explanatory variables, after Kimura and Rezende."""

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Floats
from baselcli.formulas.estimation.linear_algebra import unit_diagonal
from baselcli.sample import RealisedLoss, check_unit
from baselcli.simulate.lgd.joining import ranks
from baselcli.simulate.lgd.mixture import BOUNDARY_MARGIN, BetaMixture, fit_mixture
from baselcli.simulate.lgd.portfolio import SimulateLgdSpec, draw_portfolio
from baselcli.simulate.lgd.result import NamedMatrix, SimulateLgdResult
from baselcli.tables import Sink, Table


def simulate_lgd(table: Table | None, spec: SimulateLgdSpec, sink: Sink) -> SimulateLgdResult:
    """Simulate a portfolio and write it to the sink. With a table, the mixture is fitted to the table's LGDs."""
    if table and spec.mixture:
        raise InputError("Give DATA to fit the mixture to, or --mixture, not both.")
    rng = np.random.default_rng(spec.seed)
    mixture = _fitted_mixture(table, spec) if table else spec.given_mixture
    if mixture is None:
        mixture = BetaMixture.drawn(rng)
    portfolio = draw_portfolio(spec, mixture, rng)
    columns = portfolio.columns
    sink.write(pa.table(columns))

    names = list(columns)
    requested = None
    realised = None
    if spec.copula is not None:
        requested = _named_matrix(portfolio.requested_correlations, names)
        realised = _named_matrix(_pearson_correlations([ranks(values) for values in columns.values()]), names)
    return SimulateLgdResult(
        n=spec.rows,
        mixture=mixture,
        statistics={name: _descriptive_statistics(values) for name, values in columns.items()},
        correlations=_named_matrix(_pearson_correlations(list(columns.values())), names),
        requested=requested,
        realised=realised,
        columns=columns,
        notices=tuple(portfolio.notices),
    )


def _fitted_mixture(table: Table, spec: SimulateLgdSpec) -> BetaMixture:
    """Read the table's realised LGDs, and fit the mixture to them."""
    outcome = RealisedLoss.of(table, spec.target, spec)
    check_unit(table, outcome.column, spec.unit)
    lgd = np.concatenate(table.map(outcome.lgd, outcome.needs))
    is_missing = np.isnan(lgd)
    if is_missing.any():
        table.runtime.notices.add(outcome.skipped_note(int(is_missing.sum())))
    at_boundary = int(((lgd < BOUNDARY_MARGIN) | (lgd > 1 - BOUNDARY_MARGIN)).sum())
    if at_boundary:
        table.runtime.notices.note(
            "boundary_lgds_moved",
            f"Moved {counted(at_boundary, 'LGD')} to {BOUNDARY_MARGIN:g} inside 0..1 to fit the mixture.",
        )
    return fit_mixture(lgd[~is_missing])


def _descriptive_statistics(values: Array) -> dict[str, float]:
    """Return the statistics of the paper's Table 2. As there, kurtosis is in excess of the normal distribution's."""
    n = len(values)
    mean = values.mean()
    deviations = values - mean
    squares = deviations * deviations
    second_moment = squares.mean() or np.nan  # A constant has neither skewness nor kurtosis.
    variance = squares.sum() / (n - 1) if n > 1 else np.nan
    statistics = {
        "mean": mean,
        "std_error": np.sqrt(variance / n),
        "median": np.median(values),
        "std": np.sqrt(variance),
        "variance": variance,
        "kurtosis": squares @ squares / n / second_moment**2 - 3,
        "skewness": squares @ deviations / n / second_moment**1.5,
        "min": values.min(),
        "max": values.max(),
    }
    return {name: float(value) for name, value in statistics.items()}


def _pearson_correlations(columns: list[Array]) -> Floats:
    """Return the columns' correlation matrix, with NaN for a column that is constant."""
    centred = np.array([values - values.mean() for values in columns])
    matrix, _ = unit_diagonal(centred @ centred.T)
    varies = np.diag(matrix) > 0
    return np.where(np.outer(varies, varies), matrix, np.nan)


def _named_matrix(matrix: Floats, names: list[str]) -> NamedMatrix:
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, matrix.tolist(), strict=True)}
