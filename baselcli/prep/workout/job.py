"""Working out every default's LGD, adding it to the table of defaults, and reporting what was left out or assumed."""

from functools import partial, reduce
from typing import Any

import numpy as np

from baselcli.book import CURRENCY, check_one_currency
from baselcli.errors import InputError, counted
from baselcli.notices import Notice, note, warning
from baselcli.prep.added_columns import dates_from_days
from baselcli.prep.workout.as_of import infer_as_of_date
from baselcli.prep.workout.cash_flows import CashFlowStatus, RecoveryWindow
from baselcli.prep.workout.checks import ledger_notices, resolution_bias_notices
from baselcli.prep.workout.curves import recovery_curves
from baselcli.prep.workout.defaults import MAX_DISCOUNT_RATE, MIN_DISCOUNT_RATE, DefaultsTable
from baselcli.prep.workout.formulas import bounded_lgd
from baselcli.prep.workout.ledger import LedgerTable
from baselcli.prep.workout.projection import RecoveryProjection
from baselcli.prep.workout.realised_lgd import WorkoutSummary, WorkoutTask, WorkoutValues
from baselcli.prep.workout.result import WorkoutResult, cash_flow_totals
from baselcli.prep.workout.spec import WorkoutSpec
from baselcli.tables import (
    Chunk,
    Needs,
    RowValues,
    Sink,
    Table,
    Totals,
    add_up,
    bucket_count,
    last_day,
    open_beside,
    parse_date_option,
    sum_all,
    write_with_added_columns,
)

_WORKING_BYTES_PER_ROW = 600


def work_out_lgds(table: Table, spec: WorkoutSpec, sink: Sink) -> WorkoutResult:
    """Write each default with its realised LGD, its recovery rate and whether its workout is resolved."""
    if isinstance(spec.rate, float) and not MIN_DISCOUNT_RATE <= spec.rate <= MAX_DISCOUNT_RATE:
        raise InputError(f"--rate {spec.rate:g} is not a yearly rate as a fraction. For 10%, write 0.1 or 10%.")
    if spec.drawings_in_ead and not spec.drawing:
        raise InputError("--drawings-in-ead needs --drawing COL.")
    runtime = table.runtime
    defaults = DefaultsTable.of(table, spec)
    ledger = LedgerTable.of(open_beside(table, spec.cashflows), spec)
    ledger.table.cache_columns(ledger.columns)

    count = bucket_count(runtime, _WORKING_BYTES_PER_ROW * (table.estimated_rows + ledger.table.estimated_rows))
    buckets = list(zip(defaults.buckets_by_loan(count), ledger.buckets_by_loan(count), strict=True))
    as_of = (
        last_day(parse_date_option(spec.as_of, "--as-of"))
        if spec.as_of
        else infer_as_of_date(defaults, ledger, spec.cutoff)
    )
    window = RecoveryWindow(spec.cutoff, as_of)

    task = WorkoutTask(window, spec.merge_within, spec.drawings_in_ead, runtime.scratch)
    files, bucket_summaries = zip(*runtime.map(task, buckets, "Working out"), strict=True)
    summary: WorkoutSummary = reduce(add_up, bucket_summaries)
    if summary.conflicts:
        raise min(summary.conflicts).error(table)
    for source in (table, ledger.table):
        if currency := CURRENCY.find(source):
            check_one_currency(source, currency)
    runtime.notices.extend(_input_notices(table, ledger.table, spec, summary))
    runtime.notices.extend(defaults.cure_notices(spec, cures=int(summary.cures.n)))

    # A default that was merged into an earlier one has no values, and so gets no row.
    row_values = RowValues(files)
    projection = RecoveryProjection.of(summary.experience, window)
    add_columns = partial(_added_columns, row_values, projection, spec)
    lgd_totals = write_with_added_columns(row_values.rows_of(table), sink, add_columns, Needs())

    runtime.notices.extend(_open_workout_notices(spec, summary.counts, lgd_totals, projection))
    runtime.notices.extend(_lgd_range_notices(spec, summary.counts))
    return _result(spec, window, summary, lgd_totals)


def _added_columns(
    row_values: RowValues, projection: RecoveryProjection, spec: WorkoutSpec, chunk: Chunk
) -> tuple[dict[str, Any], Totals]:
    """Return the new columns for a chunk of the defaults, and the sums behind the mean LGDs."""
    _, columns = row_values.read(chunk, len(WorkoutValues._fields))
    values = WorkoutValues(*columns)
    is_resolved = values.is_resolved == 1
    is_open = ~is_resolved
    bounded = partial(bounded_lgd, floor_at_zero=spec.floor_at_zero, clip=spec.clip)
    lgd = bounded(values.unbounded_lgd)

    future_recoveries = np.zeros(len(chunk))
    future_recoveries[is_open] = projection.future_recoveries(
        values.owed[is_open], values.current_age[is_open], values.rate[is_open]
    )
    projected_lgd = bounded(values.unbounded_lgd - future_recoveries / values.exposure)

    added = {"lgd": lgd, "recovery_rate": 1 - lgd, "resolved": is_resolved.astype(np.int8)}
    if spec.project_open:
        added["projected_lgd"] = projected_lgd
    if spec.merge_within:
        added["last_default_date"] = dates_from_days(values.last_default_date)
    totals = sum_all(
        len(chunk),
        projected_lgd=projected_lgd,
        resolved_lgd=lgd[is_resolved],
        resolved_loss=(lgd * values.exposure)[is_resolved],
        resolved_exposure=values.exposure[is_resolved],
    )
    return added, totals


def _result(spec: WorkoutSpec, window: RecoveryWindow, summary: WorkoutSummary, lgd_totals: Totals) -> WorkoutResult:
    counts = summary.counts
    return WorkoutResult(
        n=int(counts.n),
        merged=int(counts.listed - counts.n),
        resolved=int(counts.resolved),
        open=int(counts.n - counts.resolved),
        cured=int(summary.cures.n),
        cured_balance=summary.cures.recovery,
        drawings=summary.cash[CashFlowStatus.USED].drawing,
        without_flows=int(counts.without_flows),
        below_zero=int(counts.below_zero),
        above_one=int(counts.above_one),
        mean_lgd=lgd_totals.resolved_lgd / counts.resolved if counts.resolved else None,
        weighted_lgd=lgd_totals.resolved_loss / lgd_totals.resolved_exposure if counts.resolved else None,
        projected_lgd=lgd_totals.mean("projected_lgd") if spec.project_open else None,
        rate=spec.rate,
        cutoff=spec.cutoff,
        as_of=str(window.as_of),
        cash_flows=cash_flow_totals(summary.cash),
        recovery_curves=recovery_curves(summary.vintages),
    )


def _input_notices(defaults: Table, ledger: Table, spec: WorkoutSpec, summary: WorkoutSummary) -> list[Notice]:
    """Report the rows of both tables that look wrong, or that were left out."""
    notices = []
    counts = summary.counts
    closed_early = summary.closed_before_default
    if closed_early.n:
        text = (
            f"Closed before the default date: {counted(closed_early.n, 'workout')} "
            f"({closed_early.first_lines(defaults)}); taken as resolved. Check the dates."
        )
        notices.append(warning("closed_before_default", text))
    if spec.as_of and counts.after_as_of:
        text = f"After --as-of, and so open with nothing recovered: {counted(counts.after_as_of, 'default')}."
        notices.append(note("defaults_after_as_of", text))
    notices += ledger_notices(
        defaults,
        ledger,
        summary.cash,
        summary.stray_flows,
        workout_count=int(counts.n),
        has_cures=counts.with_cure_date > 0,
    )
    notices += summary.repeated_flows.notices(ledger)
    notices += summary.doubtful_cures.notices(defaults)
    return notices + summary.past_cutoff.notices(int(counts.resolved), spec.cutoff)


def _open_workout_notices(
    spec: WorkoutSpec, counts: Totals, lgd_totals: Totals, projection: RecoveryProjection
) -> list[Notice]:
    """Where some workouts are open, report a biased mean of the others, and a projection that stops short."""
    if counts.resolved == counts.n:
        return []
    notices = []
    if counts.resolved_before_cutoff:
        resolved_lgd = lgd_totals.resolved_lgd / counts.resolved
        projected_lgd = lgd_totals.mean("projected_lgd")
        notices += resolution_bias_notices(resolved_lgd, projected_lgd, is_projecting=spec.project_open)
    if spec.project_open and projection.early_end is not None:
        text = (
            f"No open workout has been seen for more than {counted(projection.early_end, 'month')}, so nothing is "
            f"projected from there to the cutoff of {spec.cutoff}, and projected_lgd may be too high. "
            "Add older defaults, or shorten --cutoff."
        )
        notices.append(warning("projection_cut_short", text))
    return notices


def _lgd_range_notices(spec: WorkoutSpec, counts: Totals) -> list[Notice]:
    """Say what was done with the LGDs outside 0 to 1."""
    outside = counts.below_zero + counts.above_one
    if not outside:
        return []
    if spec.clip:
        treatment = "held to that range"
    elif spec.floor_at_zero:
        treatment = "held to 0 if below it, and kept if above 1"
    else:
        treatment = "kept; --clip holds them to that range"
    return [note("realised_lgd_outside_range", f"{counted(outside, 'LGD')} outside 0..1 {treatment}.")]
