"""`stress loans`: take a loan file through a shock or a scenario, to expected loss, grades, RWA and capital."""

from baselcli.errors import InputError, quoted, suggestion
from baselcli.model import audit_notices
from baselcli.notices import Notice
from baselcli.regulatory_capital import irb_notices
from baselcli.scenario import (
    MAX_SECTIONS,
    DriverChange,
    DriverPaths,
    ScenarioReader,
    Shock,
    fitted_ranges,
    open_scenario,
    relief_warnings,
    reversed_shock_warnings,
)
from baselcli.specs import unused_option
from baselcli.stress.loans.checks import certain_default_warnings, check_loans, idle_option_warnings
from baselcli.stress.loans.projection import LoanProjection, StressedLoanSums
from baselcli.stress.loans.result import StressLoansResult
from baselcli.stress.loans.saturation import saturation_notices
from baselcli.stress.loans.scoring import LoanScorer
from baselcli.stress.loans.spec import StressLoansSpec, check_options
from baselcli.stress.loans.summary import capital_figures, migration_figures, period_figures, segment_figures
from baselcli.stress.margins import margin_notes
from baselcli.tables import (
    ALL_ROWS_SEGMENT,
    MONTHS_IN,
    Segments,
    Sink,
    Table,
    write_with_added_columns,
)


def stress_loans(table: Table, spec: StressLoansSpec, sink: Sink | None = None) -> StressLoansResult:
    """Score each loan again under a single shock, or in each period of a scenario."""
    check_options(spec)
    scorer = LoanScorer.of(table, spec)
    check_loans(table, spec, scorer)
    segments = Segments.of(table, spec.by)
    sections = Segments.of(table, spec.section, "--section", MAX_SECTIONS)
    shocks = _shocks_as_changes(table, spec, scorer.drivers)
    paths = _read_paths(table, spec, scorer, sections, shocks)
    windows_per_period = MONTHS_IN[spec.frequency] / spec.pd_window if spec.has_scenario else None

    projection = LoanProjection(scorer, paths, windows_per_period, sections, segments)
    sums = write_with_added_columns(table, sink, projection, projection.needs, spec.keep, "Scoring")
    total = sums.by_segment.overall
    if not total.n:
        raise InputError(f"{table.name} has no rows.")

    has_rwa = scorer.irb is not None
    segment_names = segments.names if segments.column else []
    period_labels = paths.period_labels if spec.has_scenario else None
    periods = period_figures(spec, sums, period_labels) if period_labels else None
    table.runtime.notices.extend(saturation_notices(scorer.models, sums.saturated, total.n))
    table.runtime.notices.extend(margin_notes(scorer.best_estimates, has_rwa=has_rwa))
    table.runtime.notices.extend(idle_option_warnings(spec, total, writes_rows=sink is not None))
    return StressLoansResult(
        **vars(segment_figures(ALL_ROWS_SEGMENT, total, has_rwa)),
        shocks=[Shock.parse(change.column, change.shock) for change in shocks],
        segments=[segment_figures(name, sums.by_segment[code], has_rwa) for code, name in enumerate(segment_names)],
        scenario=paths.name if periods else None,
        as_of=paths.as_of,
        changes=paths.descriptions if periods else None,
        loss_in_default=total.loss_in_default if total.performing < total.n else None,
        opening_rwa=total.opening_rwa if periods and has_rwa else None,
        periods=periods,
        migration=migration_figures(sums, scorer.grades, period_labels) if scorer.grades else None,
        capital=capital_figures(spec, sums, periods) if periods and spec.has_capital else None,
        notices=tuple(_notices(sums, has_rwa)),
    )


def _shocks_as_changes(table: Table, spec: StressLoansSpec, drivers: list[str]) -> list[DriverChange]:
    """Return each `--shock` as a change that starts in the first period and lasts."""
    changes = [DriverChange.of(column=table.column(name, "--shock"), shock=text) for name, text in spec.shock.items()]
    if unused := [change.column for change in changes if change.column not in drivers]:
        raise InputError(
            f"--shock: {quoted(unused[0])} is no number that the models or the exposure use. "
            f"{suggestion(unused[0], drivers)}"
        )
    return changes


def _read_paths(
    table: Table, spec: StressLoansSpec, scorer: LoanScorer, sections: Segments, shocks: list[DriverChange]
) -> DriverPaths:
    """Read the scenario, with the shocks on top. Shocks without a scenario are a path of one period."""
    reader = ScenarioReader(
        table,
        spec.path_tables,
        sections=sections.names,
        frequency=spec.frequency,
        as_of=spec.as_of,
        ranges=fitted_ranges(scorer.models),
        horizon=spec.horizon if spec.has_scenario else 1,
        section_column=sections.column,
    )
    scenario = open_scenario(spec.scenario, table.runtime).with_changes(shocks)
    paths = reader.read(scenario, scorer.drivers, spec.scenario_name)
    if paths.trends:
        raise InputError("A loan file has no history to take a trend from. Give the base case with --base-paths.")
    if spec.section and not paths.differs_by_section:
        table.runtime.notices.add(unused_option("section", "as no path or change differs by section"))
    return paths


def _notices(sums: StressedLoanSums, has_rwa: bool) -> list[Notice]:
    total = sums.by_segment.overall
    notices = audit_notices(sums.audit) + certain_default_warnings(total)
    if has_rwa:
        notices += irb_notices(sums.irb_counts)
    notices += reversed_shock_warnings(sums.reversed_shocks)
    return notices + relief_warnings(total.base_loss, total.stressed_loss)
