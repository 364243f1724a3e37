"""`stress loans`: take a loan file through a shock or a scenario, to expected loss, grades, RWA and capital."""

from typing import Annotated, Any

import numpy as np

from baselcli.errors import InputError, counted, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.model import ModelSource, audit_notices
from baselcli.regulatory_capital import IrbSpec, irb_notices
from baselcli.scenario import (
    MAX_SECTIONS,
    DriverChange,
    DriverPaths,
    ScenarioReader,
    Shock,
    open_scenario,
    relief_warnings,
    reversed_shock_warnings,
)
from baselcli.scoring import Exposure, ExposureSpec, open_models
from baselcli.specs import CommaPairs, Names, Repeated, Text, Topic, flag_name, option
from baselcli.stress.loans.capital import CapitalPathSpec, capital_path, opening_capital
from baselcli.stress.loans.projection import LoanProjection, LoanSums
from baselcli.stress.loans.result import CapitalSummary, LoanPeriod, LoanTotals, Migration, StressLoansResult
from baselcli.stress.loans.scoring import Scorer, responsive_range
from baselcli.stress.scenario_spec import ScenarioSpec
from baselcli.tables import (
    EVERYTHING,
    MONTHS_IN,
    Frequency,
    Segments,
    Sink,
    Table,
    date_option,
    last_day,
    months_of,
    write_extended,
)

TIME = Topic("The loans along a scenario")
MANY_SATURATED = 0.2


class StressLoansSpec(IrbSpec, CapitalPathSpec, ScenarioSpec, ExposureSpec):
    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        ..., "The PD model, the LGD model and, for credit lines, an EAD model. Repeat it.", "MODEL"
    )
    shock: Annotated[dict[str, Text], CommaPairs] = option(
        {}, "+25% is relative, +2 adds, 9 sets the value. Alone, or on top of a scenario. May repeat.", "COL=+25%"
    )
    by: Text | None = option(None, "Column of the segment.", "COL")
    keep: Names | None = option(None, "Input columns to carry into the output. Default: all.", "A,B")
    as_of: Text | None = TIME.option(None, "Date of the loans. Default: just before the scenario's table.", "DATE")
    frequency: Frequency = TIME.option("quarter", "Length of a period.")
    section: Text | None = TIME.option(None, "Column of the region, if paths or changes differ by region.", "COL")
    pd_window: int = TIME.option(12, "Months within which the PD model predicts default.", "N", ge=1, le=600)


def stress_loans(table: Table, spec: StressLoansSpec, sink: Sink | None = None) -> StressLoansResult:
    _check(spec)
    models = open_models(spec.model, table, spec)
    exposure = Exposure.of(spec, table, by_default=True, model=models.get("ead"))
    if "pd" not in models or "lgd" not in models or exposure is None:
        raise InputError(
            "Expected loss needs a PD model and an LGD model (--model twice), and an exposure (--ead COL, or an "
            "EAD model)."
        )
    scorer = Scorer.of(table, spec, models, exposure)
    by, sections = Segments.of(table, spec.by), Segments.of(table, spec.section, "--section", MAX_SECTIONS)
    changes = _shocks_as_changes(table, spec, scorer.drivers)
    paths = _paths(table, spec, scorer.drivers, sections, changes)
    windows = MONTHS_IN[spec.frequency] / spec.pd_window if spec.has_scenario else None

    task = LoanProjection(scorer, paths, windows, sections, by)
    sums = write_extended(table, sink, task, scorer.needs + by.needs + sections.needs, spec.keep, "Scoring")
    total = {key: float(values.sum()) for key, values in sums.by_segment.items()}
    if not total["n"]:
        raise InputError(f"{table.name} has no rows.")
    segments = [
        LoanTotals(**_totals(name, {key: float(values[at]) for key, values in sums.by_segment.items()}, spec))
        for at, name in enumerate(by.names)
        if by.column
    ]
    periods = _periods(spec, paths, sums, total["opening_rwa"]) if spec.has_scenario else None

    notes: tuple[str, ...] = (*audit_notices(sums.audit), *(irb_notices(sums.irb_counts) if scorer.irb else ()))
    warnings: tuple[str, ...] = ()
    _remark_on_saturation(table, scorer, sums, total["n"])
    relief = relief_warnings(total["base_loss"], total["stressed_loss"])
    return StressLoansResult(
        **_totals(EVERYTHING, total, spec),
        shocks=[Shock.parse(change.column, change.shock) for change in changes],
        segments=segments,
        scenario=paths.name if periods else None,
        changes=paths.descriptions if periods else None,
        loss_in_default=total["loss_in_default"] if total["performing"] < total["n"] else None,
        opening_rwa=total["opening_rwa"] if periods and scorer.irb else None,
        periods=periods,
        migration=_migration(scorer.grades, paths, sums, spec) if scorer.grades else None,
        capital=_capital(spec, periods, total["opening_rwa"]) if periods and spec.has_capital else None,
        notes=notes,
        warnings=(*warnings, *reversed_shock_warnings(sums.reversed_shocks), *relief),
    )


def _check(spec: StressLoansSpec) -> None:
    if not (spec.shock or spec.has_scenario):
        raise InputError(
            "Give the stress: --shock COL=+25%, --scenario FILE.yaml, or a supervisor's table with --paths."
        )
    of_paths = {*ScenarioSpec.model_fields, *CapitalPathSpec.model_fields, "as_of", "frequency", "section", "pd_window"}
    if not spec.has_scenario and (idle := sorted(of_paths & spec.model_fields_set)):
        raise InputError(f"{flag_name(idle[0])} needs a path through time: --scenario or --paths.")
    if spec.has_capital and not spec.asset_class:
        raise InputError("A capital ratio needs RWA. Pass --asset-class.")


def _shocks_as_changes(table: Table, spec: StressLoansSpec, drivers: list[str]) -> list[DriverChange]:
    changes = [DriverChange.of(column=table.column(name, "--shock"), shock=text) for name, text in spec.shock.items()]
    if idle := [change.column for change in changes if change.column not in drivers]:
        raise InputError(
            f"--shock: {quoted(idle[0])} is no number that the models or the exposure use. "
            f"{suggestion(idle[0], drivers)}"
        )
    return changes


def _paths(
    table: Table, spec: StressLoansSpec, drivers: list[str], sections: Segments, changes: list[DriverChange]
) -> DriverPaths:
    """A single shock is a path of one period."""
    start = None
    if spec.as_of is not None:
        [month] = months_of(np.array([last_day(date_option(spec.as_of, "--as-of"))]))
        start = int(month) // MONTHS_IN[spec.frequency] + 1
    horizon = spec.horizon if spec.has_scenario else 1
    reader = ScenarioReader(table, spec.path_tables, sections.names, spec.frequency, start, horizon, sections.column)
    paths = reader.read(open_scenario(spec.scenario, table.runtime).with_changes(changes), drivers, spec.scenario_name)
    if paths.trends:
        raise InputError("A loan file has no history to take a trend from. Give the base case with --base-paths.")
    return paths


def _increase(base: float, stressed: float) -> float | None:
    return stressed / base - 1 if base else None


def _totals(segment: str, sums: dict[str, float], spec: StressLoansSpec) -> dict[str, Any]:
    performing, has_rwa = sums["performing"] or np.nan, bool(spec.asset_class)
    return {
        "segment": segment,
        "n": int(sums["n"]),
        "ead": sums["ead"],
        "base_pd": sums["base_pd"] / performing,
        "stressed_pd": sums["stressed_pd"] / performing,
        "base_loss": sums["base_loss"],
        "stressed_loss": sums["stressed_loss"],
        "increase": _increase(sums["base_loss"], sums["stressed_loss"]),
        "mitigated_loss": sums.get("mitigated_loss"),
        "base_rwa": sums["base_rwa"] if has_rwa else None,
        "stressed_rwa": sums["stressed_rwa"] if has_rwa else None,
        "rwa_increase": _increase(sums["base_rwa"], sums["stressed_rwa"]),
    }


def _periods(spec: StressLoansSpec, paths: DriverPaths, sums: LoanSums, opening_rwa: float) -> list[LoanPeriod]:
    def share(part: Floats, whole: Floats) -> Floats:
        return part / np.where(whole > 0, whole, np.nan)

    years, periods = MONTHS_IN[spec.frequency] / MONTHS_IN["year"], []
    for case in paths.cases:
        exposure, losses, defaults, rwa = (sums.by_period[case, key] for key in ("exposure", "loss", "defaults", "rwa"))
        columns = {"exposure": exposure, "pd": share(sums.by_period[case, "pd"], exposure), "defaults": defaults}
        columns |= {"lgd": share(losses, defaults), "loss": losses}
        if spec.asset_class:
            columns["rwa"] = rwa
        if spec.has_capital:
            capital = capital_path(spec, opening_capital(spec, opening_rwa), losses, exposure, years, case)
            columns |= {"capital": capital, "capital_ratio": share(capital, rwa + spec.other_rwa)}
        periods += [
            LoanPeriod(case=case, period=label, **{key: float(values[step]) for key, values in columns.items()})
            for step, label in enumerate(paths.labels)
        ]
    return periods


def _capital(spec: StressLoansSpec, periods: list[LoanPeriod], opening_rwa: float) -> CapitalSummary:
    stressed = [each for each in periods if each.case == "stressed"]
    lowest, opening = min(stressed, key=lambda each: each.capital_ratio or 0), opening_capital(spec, opening_rwa)
    needed = [spec.minimum_ratio * ((each.rwa or 0) + spec.other_rwa) - (each.capital or 0) for each in stressed]
    return CapitalSummary(
        opening=opening,
        opening_ratio=opening / (opening_rwa + spec.other_rwa),
        lowest_ratio=lowest.capital_ratio or 0.0,
        lowest_period=lowest.period,
        minimum_ratio=spec.minimum_ratio,
        shortfall=max(0.0, *needed),
    )


def _migration(grades: list[str], paths: DriverPaths, sums: LoanSums, spec: StressLoansSpec) -> Migration:
    """To the period in which the PD is highest."""
    exposure = sums.by_period["stressed", "exposure"]
    worst = int(np.argmax(sums.by_period["stressed", "pd"] / np.where(exposure > 0, exposure, np.inf)))
    matrix, defaulted = sums.migration[worst, :, :-1], sums.migration[worst, :, -1]
    whole = sums.migration[worst].sum()
    return Migration(
        period=paths.labels[worst] if spec.has_scenario else None,
        grades=grades,
        exposure=matrix.tolist(),
        defaulted=defaulted.tolist() if spec.has_scenario else None,
        downgraded=float(np.triu(matrix, 1).sum() / whole) if whole else None,
    )


def _remark_on_saturation(table: Table, scorer: Scorer, sums: LoanSums, loans: float) -> None:
    for (kind, driver), count in sums.saturated.items():
        if count:
            low, high = responsive_range(scorer.models[kind], driver)
            remark = table.runtime.warn if count > MANY_SATURATED * loans else table.runtime.note
            remark(
                f"For {counted(count, 'loan')} the stress takes {driver} past the {kind.upper()} model's last bin or "
                f"cap (it responds from {low:.4g} to {high:.4g}), so a harsher value would change nothing. "
                f"A model with {driver} as a plain number keeps responding."
            )
