"""`simulate loss`: a scored portfolio's one-year loss distribution, by Monte Carlo."""

import math
from functools import partial
from typing import Literal

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import correlation_fault, square_root
from baselcli.simulate.lgd.variables import Matrix
from baselcli.simulate.loss.defaults import Dependence, LgdMode
from baselcli.simulate.loss.portfolio import MAX_RHO, LoanColumns, Portfolio
from baselcli.simulate.loss.result import Contribution, SimulateLossResult
from baselcli.specs import DEFAULT_SEED, Probability, Rate, Seed, Spec, Text, Topic, flag_name, option
from baselcli.tables import Runtime, Segments, Table

DEPENDENCE = Topic("Dependence between defaults")
COLUMNS = Topic("Column names")
SCENARIOS_PER_TASK = 1000
"""Each task has a random stream of its own, so the result does not depend on who runs it."""
FEW_IN_TAIL = 20
_Z_95 = 1.96


class SimulateLossSpec(Spec):
    rho: Rate | Text = DEPENDENCE.option(
        0.15, "Asset correlation, a number or a column.", "R|COL", union_mode="left_to_right"
    )
    scenarios: int = option(100_000, "Years to simulate.", "N", ge=2, le=50_000_000)
    confidence: Probability = option(0.999, "Confidence of VaR and expected shortfall.", "P")
    by: Text | None = option(None, "Column of the segment, for contributions.", "COL")
    obligor: Text | None = DEPENDENCE.option(None, "Column of the borrower, whose facilities default together.", "COL")
    largest: int = option(10, "With --obligor: how many of the largest borrowers to show.", "N", ge=1, le=1000)
    factor: Text | None = DEPENDENCE.option(None, "Give each category of this column a factor of its own.", "COL")
    factor_correlation: Rate = DEPENDENCE.option(0.5, "Correlation between any two factors.", "R", ge=-1, le=1)
    factor_correlations: Matrix | None = option(None, "Their matrix, in the categories' natural order.", flag=False)
    copula: Literal["gaussian", "t"] = DEPENDENCE.option("gaussian", "How defaults depend on each other.")
    df: float = DEPENDENCE.option(8.0, "Degrees of freedom of the t copula.", "N", ge=2)
    lgd_mode: LgdMode = option("fixed", "The LGD itself, a Beta around it, or tied to the default rate.")
    lgd_precision: float = option(3.0, "The Beta's α + β; its variance is m(1 - m)/(precision + 1).", "X", gt=0)
    pd: Text = COLUMNS.option("predicted_pd", "Column of the PD.", "COL")
    lgd: Text = COLUMNS.option("predicted_lgd", "Column of the LGD.", "COL")
    ead: Text = COLUMNS.option("ead", "Column of the exposure at default.", "COL")
    seed: Seed = option(DEFAULT_SEED, "Seed of the draws.", "N")


def simulate_loss(table: Table, spec: SimulateLossSpec) -> SimulateLossResult:
    if spec.lgd_mode == "frye-jacobs" and spec.copula == "t":
        raise InputError(
            "The Frye-Jacobs LGD assumes the Gaussian copula; under t it would not keep the expected loss."
        )
    if isinstance(spec.rho, float) and not 0 <= spec.rho <= MAX_RHO:
        raise InputError(f"--rho {spec.rho:g} is not a correlation from 0 to {MAX_RHO}.")
    by, factors = Segments.of(table, spec.by), Segments.of(table, spec.factor, "--factor")
    obligor = table.optional_column(spec.obligor, "--obligor")
    columns = LoanColumns(
        amounts={key: table.column(getattr(spec, key), flag_name(key)) for key in ("pd", "lgd", "ead")},
        rho=table.column(spec.rho, "--rho") if isinstance(spec.rho, str) else spec.rho,
        by=by,
        factors=factors,
        obligor=obligor,
    )
    if not obligor and (column := table.find("obligor")):
        table.runtime.warn(f"The column {column} is not used, so each row defaults alone. Pass --obligor {column}.")
    dependence = Dependence(
        factor_root=_factor_root(factors, spec),
        df=spec.df if spec.copula == "t" else None,
        lgd_mode=spec.lgd_mode,
        lgd_precision=spec.lgd_precision,
    )
    n, q = spec.scenarios, spec.confidence
    in_tail = max(round(n * (1 - q), 6), 1e-6)
    portfolio = Portfolio.read(table, columns, dependence, largest=spec.largest, confidence=q)
    totals, borrowers = portfolio.totals, portfolio.borrowers
    losses, tail = _simulate(table.runtime, portfolio, spec, math.ceil(in_tail))

    # The tail need not hold a whole number of scenarios, so its mildest one may count in part.
    shortfalls = np.minimum(in_tail - np.arange(len(tail)), 1) @ tail / in_tail
    shortfalls, of_names = np.split(shortfalls, [len(by.names)])
    shortfall = float(shortfalls.sum())
    rank = max(n - math.floor(in_tail) - 1, 0)
    var = float(losses[rank])
    reach = math.ceil(_Z_95 * math.sqrt(n * q * (1 - q)))
    var_interval = float(losses[min(rank + reach, n - 1)] - losses[max(rank - reach, 0)])

    exposures, expected = totals.ead, totals.expected_loss
    contributions = [
        Contribution(
            segment=name,
            ead=float(exposures[at]),
            expected_loss=float(expected[at]),
            expected_shortfall=float(shortfalls[at]),
            share=float(shortfalls[at]) / shortfall if shortfall else None,
        )
        for at, name in enumerate(by.names)
    ]
    if in_tail < FEW_IN_TAIL:
        table.runtime.warn(
            f"Only {in_tail:.3g} scenarios lie beyond the VaR, so it and its error are rough. Raise --scenarios."
        )
    return SimulateLossResult(
        n=totals.n,
        ead=float(exposures.sum()),
        scenarios=n,
        confidence=q,
        rho=spec.rho,
        expected_loss=float(expected.sum()),
        simulated_mean=float(losses.mean()),
        simulated_mean_std_error=float(losses.std(ddof=1) / math.sqrt(n)),
        var=var,
        var_std_error=var_interval / (2 * _Z_95),
        unexpected_loss=var - float(expected.sum()),
        expected_shortfall=shortfall,
        expected_shortfall_std_error=float(np.maximum(losses - var, 0).std(ddof=1) / math.sqrt(n) / (1 - q)),
        vasicek_var=totals.vasicek_var,
        segments=contributions if by.column else None,
        obligors=borrowers.n if borrowers else None,
        largest=borrowers.contributions(of_names, shortfall) if borrowers else None,
        histogram=np.histogram(losses, bins=80),
    )


def _factor_root(factors: Segments, spec: SimulateLossSpec) -> Floats:
    size = len(factors.names)
    matrix = spec.factor_correlations or np.where(np.eye(size), 1, spec.factor_correlation).tolist()
    if fault := correlation_fault(matrix, size):
        raise InputError(f"The correlations of the {size} factors are impossible: {fault}.")
    return square_root(np.array(matrix))


def _simulate(runtime: Runtime, portfolio: Portfolio, spec: SimulateLossSpec, kept: int) -> tuple[Floats, Floats]:
    """Every scenario's loss in rising order, and the `kept` worst scenarios by segment, the worst first."""
    starts, segments = range(0, spec.scenarios, SCENARIOS_PER_TASK), len(portfolio.totals.ead)
    items = [(task, min(SCENARIOS_PER_TASK, spec.scenarios - start)) for task, start in enumerate(starts)]
    results = runtime.map(partial(_run_task, portfolio, spec.seed, kept), items, "Simulating")
    losses, tails = np.empty(spec.scenarios), []
    for start, (totals, tail) in zip(starts, results, strict=True):
        losses[start : start + len(totals)] = totals
        tails.append(tail)
        if sum(map(len, tails)) > 2 * kept:
            tails = [_worst(np.concatenate(tails), kept, segments)]
    losses.sort()
    return losses, _worst(np.concatenate(tails), kept, segments)


def _worst(losses: Floats, count: int, segments: int) -> Floats:
    return losses[np.argsort(-losses[:, :segments].sum(axis=1), kind="stable")[:count]]


def _run_task(portfolio: Portfolio, seed: int, kept: int, item: tuple[int, int]) -> tuple[Floats, Floats]:
    (task, scenarios), segments = item, len(portfolio.totals.ead)
    losses = portfolio.losses(scenarios, np.random.default_rng([seed, task]))
    return losses[:, :segments].sum(axis=1), _worst(losses, kept, segments)
