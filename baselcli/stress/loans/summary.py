"""From the sums over a loan file to the figures of `stress loans`: by segment, by period and by grade."""

from collections.abc import Sequence

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.scenario import ADVERSE, BASELINE
from baselcli.stress.loans.capital import capital_path, capital_shortfall, stressed_income
from baselcli.stress.loans.projection import StressedLoanSums
from baselcli.stress.loans.result import StressedCapital, StressedMigration, StressedPeriod, StressedSegment
from baselcli.stress.loans.spec import StressLoansSpec
from baselcli.tables import MONTHS_IN, Totals


def segment_figures(name: str, totals: Totals, has_rwa: bool) -> StressedSegment:
    """Return the figures of one segment, or of all loans."""
    performing = totals.performing or np.nan
    return StressedSegment(
        segment=name,
        n=int(totals.n),
        ead=totals.ead,
        base_pd=totals.base_pd / performing,
        stressed_pd=totals.stressed_pd / performing,
        base_loss=totals.base_loss,
        stressed_loss=totals.stressed_loss,
        increase=_increase(totals.base_loss, totals.stressed_loss),
        mitigated_loss=totals.sums.get("mitigated_loss"),
        base_credit_loss=totals.base_loss,
        stressed_credit_loss=totals.stressed_loss,
        mitigated_credit_loss=totals.sums.get("mitigated_loss"),
        base_rwa=totals.base_rwa if has_rwa else None,
        stressed_rwa=totals.stressed_rwa if has_rwa else None,
        rwa_increase=_increase(totals.base_rwa, totals.stressed_rwa),
    )


def period_figures(spec: StressLoansSpec, sums: StressedLoanSums, labels: Sequence[str]) -> list[StressedPeriod]:
    """Return the figures of each period, one case after another."""
    periods = []
    for case, totals in sums.by_period.items():
        exposure = _by_period(totals, "exposure")
        defaults = _by_period(totals, "defaults")
        losses = _by_period(totals, "loss")
        columns = {
            "exposure": exposure,
            "pd": _ratio(_by_period(totals, "exposure_times_pd"), exposure),
            "defaults": defaults,
            "lgd": _ratio(losses, defaults),
            "loss": losses,
        }
        if spec.asset_class:
            columns["rwa"] = _by_period(totals, "rwa")
        if spec.has_capital:
            columns["capital"] = _capital_by_period(spec, sums, case)
            columns["capital_ratio"] = _ratio(columns["capital"], columns["rwa"] + spec.other_rwa)
        for step, label in enumerate(labels):
            figures = {name: float(values[step]) for name, values in columns.items()}
            periods.append(StressedPeriod(case=case, period=label, **figures))
    return periods


def capital_figures(spec: StressLoansSpec, sums: StressedLoanSums, periods: list[StressedPeriod]) -> StressedCapital:
    """Return today's capital ratio, its lowest point in the adverse scenario, and the shortfall."""
    opening_rwa = _opening_rwa(spec, sums)
    opening_capital = _opening_capital(spec, opening_rwa)
    adverse_periods = [period for period in periods if period.case == ADVERSE]
    lowest = min(adverse_periods, key=lambda period: period.capital_ratio or 0)
    adverse_rwa = _by_period(sums.by_period[ADVERSE], "rwa") + spec.other_rwa
    return StressedCapital(
        opening=opening_capital,
        opening_ratio=opening_capital / opening_rwa,
        lowest_ratio=lowest.capital_ratio or 0.0,
        lowest_period=lowest.period,
        minimum_ratio=spec.minimum_ratio,
        shortfall=capital_shortfall(_capital_by_period(spec, sums, ADVERSE), adverse_rwa, spec.minimum_ratio),
    )


def migration_figures(sums: StressedLoanSums, grades: list[str], labels: Sequence[str] | None) -> StressedMigration:
    """Return the migration from today to the adverse period with the highest PD. A single shock has no `labels`."""
    totals = sums.by_period[ADVERSE]
    exposure = _by_period(totals, "exposure")
    worst = int(np.argmax(_by_period(totals, "exposure_times_pd") / np.where(exposure > 0, exposure, np.inf)))
    between_grades = sums.migration[worst, :, :-1]
    defaulted = sums.migration[worst, :, -1]
    performing_today = sums.migration[worst].sum()
    downgraded = np.triu(between_grades, 1).sum()
    return StressedMigration(
        period=labels[worst] if labels else None,
        grades=grades,
        exposure=between_grades.tolist(),
        defaulted=defaulted.tolist() if labels else None,
        downgraded=float(downgraded / performing_today) if performing_today else None,
    )


def _capital_by_period(spec: StressLoansSpec, sums: StressedLoanSums, case: str) -> Floats:
    """Return the capital at the end of each period of one case. Income falls in every case but the baseline."""
    totals = sums.by_period[case]
    if spec.margin:
        yearly_income = spec.margin * _by_period(totals, "exposure")
    else:
        yearly_income = np.full(len(totals), spec.income or 0.0)
    income = MONTHS_IN[spec.frequency] / MONTHS_IN["year"] * yearly_income
    if case != BASELINE:
        income = stressed_income(income, spec.income_fall)
    opening_capital = _opening_capital(spec, _opening_rwa(spec, sums))
    return capital_path(opening_capital, income, _by_period(totals, "loss"))


def _opening_rwa(spec: StressLoansSpec, sums: StressedLoanSums) -> float:
    """Return today's RWA, of the loans and of all other risks."""
    rwa = sums.by_segment.overall.opening_rwa + spec.other_rwa
    if not rwa > 0:
        raise InputError(
            "The loans have no RWA, so there is no capital ratio. Check the exposure, or pass --other-rwa."
        )
    return rwa


def _opening_capital(spec: StressLoansSpec, opening_rwa: float) -> float:
    return spec.capital or (spec.capital_ratio or 0) * opening_rwa


def _by_period(totals: Sequence[Totals], name: str) -> Floats:
    return np.array([period.sums[name] for period in totals])


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Divide, with NaN where the denominator is not above 0."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _increase(base: float, stressed: float) -> float | None:
    return stressed / base - 1 if base else None
