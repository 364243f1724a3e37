"""`simulate loss`: a scored portfolio's one-year loss distribution, by Monte Carlo."""

import math
from functools import partial
from typing import Literal

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import correlation_fault, square_root
from baselcli.sample import DefaultFlag
from baselcli.simulate.loss.checks import check_loans
from baselcli.simulate.loss.estimates import DEFAULT_COLUMNS, find_estimates
from baselcli.simulate.loss.factor_model import FactorModel, LgdMode
from baselcli.simulate.loss.obligors import ObligorSummary
from baselcli.simulate.loss.portfolio import MAX_RHO, PooledPortfolio, SimulatedLossColumns
from baselcli.simulate.loss.result import ObligorContribution, SegmentContribution, SimulateLossResult
from baselcli.simulate.loss.risk_measures import (
    mean_std_error,
    shortfall_contributions,
    shortfall_std_error,
    tail_size,
    value_at_risk,
)
from baselcli.specs import DEFAULT_SEED, Probability, Rate, Seed, Spec, Text, Topic, option
from baselcli.tables import GroupTotals, Runtime, Segments, Table

DEPENDENCE = Topic("Dependence between defaults")
COLUMNS = Topic("Column names")
SCENARIOS_PER_TASK = 1000
"""Each task has a random stream of its own, so the result does not depend on which thread runs it."""
MIN_TAIL_SCENARIOS = 20
"""With fewer scenarios beyond the VaR, a warning says that it is rough."""

Matrix = tuple[tuple[float, ...], ...]


class SimulateLossSpec(Spec):
    rho: Rate | Text = DEPENDENCE.option(
        0.15, "Asset correlation, a number or a column.", "R|COL", union_mode="left_to_right"
    )
    scenarios: int = option(100_000, "Years to simulate.", "N", ge=2, le=50_000_000)
    confidence: Probability = option(0.999, "Confidence of VaR and expected shortfall.", "P")
    by: Text | None = option(None, "Column of the segment, for contributions.", "COL")
    obligor: Text | None = DEPENDENCE.option(None, "Column of the borrower, whose facilities default together.", "COL")
    largest: int = option(
        10, "With --obligor: how many of the largest borrowers to show.", "N", ge=1, le=1000, needs="obligor"
    )
    factor: Text | None = DEPENDENCE.option(None, "Give each category of this column a factor of its own.", "COL")
    factor_correlation: Rate = DEPENDENCE.option(
        0.5, "Correlation between any two factors.", "R", ge=-1, le=1, needs="factor", not_with="factor_correlations"
    )
    factor_correlations: Matrix | None = option(None, "Their matrix, in the categories' natural order.", flag=False)
    copula: Literal["gaussian", "t"] = DEPENDENCE.option("gaussian", "How defaults depend on each other.")
    df: float = DEPENDENCE.option(8.0, "Degrees of freedom of the t copula.", "N", ge=2, needs="copula=t")
    lgd_mode: LgdMode = option("fixed", "The LGD itself, a Beta around it, or tied to the default rate.")
    lgd_precision: float = option(
        3.0, "The Beta's α + β; its variance is m(1 - m)/(precision + 1).", "X", gt=0, needs="lgd_mode=beta"
    )
    pd: Text = COLUMNS.option(
        DEFAULT_COLUMNS.pd, "Column of the PD. Unless named: best_estimate_pd, if there is one.", "COL"
    )
    lgd: Text = COLUMNS.option(
        DEFAULT_COLUMNS.lgd, "Column of the LGD. Unless named: best_estimate_lgd, if there is one.", "COL"
    )
    ead: Text = COLUMNS.option(
        DEFAULT_COLUMNS.ead,
        "Column of the exposure at default. Unless named: best_estimate_ead, if there is one.",
        "COL",
    )
    defaulted: Text | None = COLUMNS.option(None, "Column that flags loans in default, whose PD is then 1.", "COL")
    seed: Seed = option(DEFAULT_SEED, "Seed of the draws.", "N")


def simulate_loss(table: Table, spec: SimulateLossSpec) -> SimulateLossResult:
    """Simulate the portfolio's losses, and return their VaR and expected shortfall with the contributions to it."""
    _check_options(spec)
    columns = _find_columns(table, spec)
    check_loans(table, columns)
    model = _factor_model(spec, factor_count=len(columns.factors.names))
    portfolio = PooledPortfolio.read(table, columns, model, largest_count=spec.largest, confidence=spec.confidence)

    scenarios_in_tail = tail_size(spec.scenarios, spec.confidence)
    losses, worst_losses = _simulate(table.runtime, portfolio, spec, worst_count=math.ceil(scenarios_in_tail))
    if scenarios_in_tail < MIN_TAIL_SCENARIOS:
        table.runtime.notices.warn(
            "few_tail_scenarios",
            f"Only {scenarios_in_tail:.3g} scenarios lie beyond the VaR, so it and its error are rough. "
            "Raise --scenarios.",
        )

    var, var_std_error = value_at_risk(losses, spec.confidence)
    contributions = shortfall_contributions(worst_losses, scenarios_in_tail)
    by_segment, by_obligor = np.split(contributions, [portfolio.segment_count])
    shortfall = float(by_segment.sum())
    totals = portfolio.totals.overall
    obligors = portfolio.obligors
    if totals.lgd_above_one and spec.lgd_mode != "fixed":
        text = f"The LGD does not vary for {counted(int(totals.lgd_above_one), 'loan')} in which it is above 1."
        table.runtime.notices.note("lgd_above_one_held", text)
    return SimulateLossResult(
        n=int(totals.n),
        ead=totals.ead,
        scenarios=spec.scenarios,
        confidence=spec.confidence,
        rho=spec.rho,
        expected_loss=totals.expected_loss,
        simulated_mean=float(losses.mean()),
        simulated_mean_std_error=mean_std_error(losses),
        var=var,
        var_std_error=var_std_error,
        unexpected_loss=var - totals.expected_loss,
        expected_shortfall=shortfall,
        expected_shortfall_std_error=shortfall_std_error(losses, var, spec.confidence),
        vasicek_var=portfolio.vasicek_var,
        segments=_segment_contributions(columns.segments, portfolio.totals, by_segment, shortfall),
        obligors=obligors.n if obligors else None,
        largest=_obligor_contributions(obligors, by_obligor, shortfall) if obligors else None,
        histogram=np.histogram(losses, bins=80),
    )


def _check_options(spec: SimulateLossSpec) -> None:
    if spec.lgd_mode == "frye-jacobs" and spec.copula == "t":
        raise InputError(
            "The Frye-Jacobs LGD assumes the Gaussian copula; under t it would not keep the expected loss."
        )
    if isinstance(spec.rho, float) and not 0 <= spec.rho <= MAX_RHO:
        raise InputError(f"--rho {spec.rho:g} is not a correlation from 0 to {MAX_RHO}.")


def _find_columns(table: Table, spec: SimulateLossSpec) -> SimulatedLossColumns:
    named = spec.model_fields_set
    estimates = find_estimates(
        table,
        pd=spec.pd if "pd" in named else None,
        lgd=spec.lgd if "lgd" in named else None,
        ead=spec.ead if "ead" in named else None,
    )
    return SimulatedLossColumns(
        segments=Segments.of(table, spec.by),
        factors=Segments.of(table, spec.factor, "--factor"),
        obligor=table.optional_column(spec.obligor, "--obligor"),
        default_flag=DefaultFlag.of(table, spec.defaulted, None, "--defaulted") if spec.defaulted else None,
        pd=estimates.pd,
        lgd=estimates.lgd,
        ead=estimates.ead,
        rho=table.column(spec.rho, "--rho") if isinstance(spec.rho, str) else spec.rho,
    )


def _factor_model(spec: SimulateLossSpec, factor_count: int) -> FactorModel:
    """Return the model that the options describe, if its factors can have the correlations that they ask for."""
    correlations = spec.factor_correlations or np.where(np.eye(factor_count), 1, spec.factor_correlation).tolist()
    if fault := correlation_fault(correlations, factor_count):
        raise InputError(f"The correlations of the {factor_count} factors are impossible: {fault}.")
    return FactorModel(
        correlation_root=square_root(np.array(correlations)),
        df=spec.df if spec.copula == "t" else None,
        lgd_mode=spec.lgd_mode,
        lgd_precision=spec.lgd_precision,
    )


def _simulate(
    runtime: Runtime, portfolio: PooledPortfolio, spec: SimulateLossSpec, worst_count: int
) -> tuple[Floats, Floats]:
    """Return every scenario's total loss in rising order, and the losses by segment and obligor of the worst ones."""
    starts = range(0, spec.scenarios, SCENARIOS_PER_TASK)
    tasks = [(number, min(SCENARIOS_PER_TASK, spec.scenarios - start)) for number, start in enumerate(starts)]
    outcomes = runtime.map(partial(_run_task, portfolio, spec.seed, worst_count), tasks, "Simulating")
    losses = np.empty(spec.scenarios)
    tails = []
    for start, (task_losses, task_tail) in zip(starts, outcomes, strict=True):
        losses[start : start + len(task_losses)] = task_losses
        tails.append(task_tail)
        if sum(map(len, tails)) > 2 * worst_count:
            tails = [_worst_scenarios(np.concatenate(tails), worst_count, portfolio.segment_count)]
    losses.sort()
    return losses, _worst_scenarios(np.concatenate(tails), worst_count, portfolio.segment_count)


def _run_task(portfolio: PooledPortfolio, seed: int, worst_count: int, task: tuple[int, int]) -> tuple[Floats, Floats]:
    """Simulate one task's scenarios, and return their total losses and the rows of the worst ones."""
    task_number, scenario_count = task
    losses = portfolio.draw_losses(scenario_count, np.random.default_rng([seed, task_number]))
    total_losses = losses[:, : portfolio.segment_count].sum(axis=1)
    return total_losses, _worst_scenarios(losses, worst_count, portfolio.segment_count)


def _worst_scenarios(losses: Floats, count: int, segment_count: int) -> Floats:
    """Return the `count` rows with the highest total loss over the segments, the worst first."""
    total_losses = losses[:, :segment_count].sum(axis=1)
    return losses[np.argsort(-total_losses, kind="stable")[:count]]


def _segment_contributions(
    segments: Segments, totals: GroupTotals, shortfalls: Floats, total_shortfall: float
) -> list[SegmentContribution] | None:
    """Return each segment's contribution to the expected shortfall, or None without --by."""
    if not segments.column:
        return None
    ead = totals.column("ead", len(segments.names))
    expected_loss = totals.column("expected_loss", len(segments.names))
    return [
        SegmentContribution(
            segment=segments.names[code],
            ead=float(ead[code]),
            expected_loss=float(expected_loss[code]),
            expected_shortfall=shortfall,
            share=shortfall / total_shortfall if total_shortfall else None,
        )
        for code, shortfall in enumerate(shortfalls.tolist())
    ]


def _obligor_contributions(
    obligors: ObligorSummary, shortfalls: Floats, total_shortfall: float
) -> list[ObligorContribution]:
    """Return the contribution of each of the largest obligors to the expected shortfall."""
    return [
        ObligorContribution(
            obligor=obligor.name,
            facilities=obligor.facilities,
            ead=obligor.ead,
            expected_loss=obligor.expected_loss,
            expected_shortfall=shortfall,
            share=shortfall / total_shortfall if total_shortfall else None,
        )
        for obligor, shortfall in zip(obligors.largest, shortfalls.tolist(), strict=True)
    ]
