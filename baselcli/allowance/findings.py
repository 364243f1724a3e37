"""The notices that need the totals of the whole book. Each appears only if it concerns some loan, and counts them."""

import numpy as np

from baselcli.allowance.calculator import AllowanceCalculator, AllowanceSummary
from baselcli.allowance.projection.contracts import PAST_MATURITY
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.scenarios.direction import direction_warnings
from baselcli.allowance.scenarios.drivers import DriverForecast
from baselcli.allowance.spec import EclSpec
from baselcli.allowance.staging import StagingRules
from baselcli.book import arrears_warnings
from baselcli.errors import counted, listed, quoted
from baselcli.formulas.staging import StageReason
from baselcli.model import audit_notices
from baselcli.notices import Notice, NoticeLog
from baselcli.specs import flag_name, unused_option
from baselcli.tables import level_key


def allowance_notices(calculator: AllowanceCalculator, spec: EclSpec, summary: AllowanceSummary) -> list[Notice]:
    """Return the notices about the loans, their stages and the scenarios, and about options that met no loan."""
    misfits = calculator.projection.drivers.misfits
    audit = {key: rows for key, rows in summary.audit.items() if not _repeats_misfit(*key, misfits)}
    log = NoticeLog(audit_notices(audit))
    _check_arrears(log, calculator.staging, summary)
    _check_stages(log, calculator.staging, summary)
    _check_drawings(log, calculator, spec, summary)
    _check_scenarios(log, calculator, spec, summary)
    _note_old_ages(log, calculator.projection.hazards, summary.loans_past_fitted_ages)
    _note_reversion(log, calculator.projection.drivers, summary.loans_past_scenarios)
    for reason, keys in _idle_options(calculator, spec, summary).items():
        log.extend(unused_option(key, reason) for key in keys if _is_stated(spec, key))
    return list(log)


def _is_stated(spec: EclSpec, key: str) -> bool:
    return getattr(spec, key) != EclSpec.model_fields[key].default


def _repeats_misfit(column: str, what: Notice, misfits: set[str]) -> bool:
    """Return whether a count of the audit is of the range of a driver whose path was already warned of."""
    return column in misfits and what.code == "far_outside_range"


def _check_arrears(log: NoticeLog, staging: StagingRules, summary: AllowanceSummary) -> None:
    if staging.dpd.column is None:
        return
    log.extend(arrears_warnings(summary.arrears, staging.dpd.column, staging.arrears_unit))
    spec = staging.spec
    limits = {"default_days": (spec.default_days, staging.default_days)}
    limits["backstop_days"] = (spec.backstop_days, staging.backstop_days)
    in_months = [
        f"{flag_name(key)} {given:g} is {days:g} days" for key, (given, days) in limits.items() if given != days
    ]
    if in_months:
        log.note("limit_in_months", f"With --dpd-unit months, a limit below 30 is in months: {listed(in_months)}.")
    if staging.backstop_days > staging.default_days and not staging.is_cecl:
        log.warn(
            "backstop_after_default",
            f"No loan reaches stage 2 by its arrears, as --backstop-days is {staging.backstop_days:g} days and "
            f"--default-days only {staging.default_days:g}. Lower the first, or raise the second.",
        )


def _check_stages(log: NoticeLog, staging: StagingRules, summary: AllowanceSummary) -> None:
    worse = summary.worse_than_given
    if len(worse.groups):
        causes = [f"{int(sums.n):,} {quoted(staging.reason_labels[reason])}" for reason, sums in worse.items()]
        total = worse.overall
        log.warn(
            "stage_differs_from_book",
            f"The stage is worse than in column {quoted(staging.stage_column)} for {counted(total.n, 'loan')}, with a "
            f"balance of {total.balance:,.2f} and an allowance of {total.allowance:,.2f}: {listed(causes)}. Correct "
            "the book or, if the bank has rebutted a rule, relax --backstop-days, --default-days or --ratio-limit.",
        )
    cells = summary.cells
    in_stage_1 = sum(sums.n for cell, sums in cells.items() if cell % len(StageReason) == StageReason.NO_SICR)
    if in_stage_1 and not (staging.tests_sicr or staging.stage_column):
        log.note(
            "sicr_not_tested",
            f"No rise in PD was tested for {counted(in_stage_1, 'loan')} in stage 1, as the book has no pd_ratio. "
            "Pass --pd-ratio, --origination-pd or --stage.",
        )


def _check_drawings(log: NoticeLog, calculator: AllowanceCalculator, spec: EclSpec, summary: AllowanceSummary) -> None:
    if calculator.projection.ead_estimate and not summary.revolving_loans:
        log.warn("ead_model_not_used", "The EAD model is not used, as no loan is revolving. Check --repayment.")
    if spec.cecl and summary.drawing_loans and not spec.cancellable:
        log.note(
            "undrawn_amounts_carry_loss",
            f"The undrawn amount of {counted(summary.drawing_loans, 'loan')} carries a loss. For lines that can be "
            "cancelled at will, pass --cancellable.",
        )


def _check_scenarios(log: NoticeLog, calculator: AllowanceCalculator, spec: EclSpec, summary: AllowanceSummary) -> None:
    names = list(calculator.weights)
    allowances = summary.scenario_allowances
    if len(names) > 1 and allowances.any() and np.ptp(allowances) == 0:
        log.warn(
            "identical_scenarios",
            f"The scenarios {listed(names)} give one allowance, so --scenario-weight changes nothing. Give each its "
            "own curves, paths or LGD.",
        )
    changed = set(map(level_key, spec.scenario))
    unchanged = [name for name in names if level_key(name) not in changed]
    base = unchanged[0] if changed and len(unchanged) == 1 else None
    log.extend(direction_warnings(dict(zip(names, allowances.tolist(), strict=True)), base))


def _note_old_ages(log: NoticeLog, hazards: HazardForecast | None, loans: int) -> None:
    if loans and hazards and hazards.model.ages:
        log.note(
            "ages_beyond_model",
            f"Past the age of {hazards.model.ages[1]:g}, the oldest fitted, the hazard is that of this age. This "
            f"concerns {counted(loans, 'loan')}.",
        )


def _note_reversion(log: NoticeLog, drivers: DriverForecast, loans: int) -> None:
    if not loans:
        return
    words = {"today": "its value of today", "last": "its last value"}
    targets = [
        f"{driver} to {words[value]}" if isinstance(value, str) else f"{driver} to {value:.5g}"
        for driver, value in drivers.long_run.items()
    ]
    log.note(
        "drivers_revert_to_long_run",
        f"A scenario ends after {drivers.months_on_paths:g} months, before the maturity of {counted(loans, 'loan')}. "
        f"Within {drivers.reversion_months} months the drivers then go: {listed(targets)}. See --long-run.",
    )


def _idle_options(calculator: AllowanceCalculator, spec: EclSpec, summary: AllowanceSummary) -> dict[str, list[str]]:
    """Return the options that cannot have had an effect on this book, by the reason."""
    staging = calculator.staging
    projection = calculator.projection
    contracts = projection.contracts
    idle = {}
    if not (staging.dpd.column or staging.dpd.value):
        idle["without a column of arrears"] = ["dpd_unit", "default_days", "backstop_days"]
    if not staging.tests_sicr:
        idle["without a column pd_ratio, --pd-ratio, --origination-pd or --origination-pd-12m"] = [
            "ratio_limit",
            "low_risk",
        ]
    if not any(what == PAST_MATURITY for _, what in summary.audit):
        idle["as no loan with a balance is past its maturity"] = ["overdue_months"]
    if projection.discount_timing == "none":
        idle["as losses are not discounted; see --discount"] = ["discount_rate"]
    if not (contracts.rate.column or (contracts.eir and contracts.eir.column)):
        idle["on a rate that is given as a number"] = ["rate_unit"]
    if not (contracts.undrawn or projection.ead_estimate):
        idle["without undrawn amounts or an EAD model"] = ["cancellable"]
    if projection.drivers.paths and not summary.loans_past_scenarios:
        idle["as every loan matures before the scenarios end"] = ["reversion", "long_run"]
    elif set(projection.drivers.long_run.values()) == {"last"}:
        idle["as --long-run keeps every driver at its last value"] = ["reversion"]
    return idle
