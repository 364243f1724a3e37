"""`prep workout`: realised LGD, `(EAD − NPV(recoveries − costs − drawings)) / EAD`, discounted to the default date."""

from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Floats
from baselcli.prep.added_columns import dates_from_days
from baselcli.prep.workout.checks import check_sample
from baselcli.prep.workout.curves import Projection, recovery_curves
from baselcli.prep.workout.dates import last_credible_day
from baselcli.prep.workout.defaults import HIGHEST_RATE, LOWEST_RATE, DefaultsTable
from baselcli.prep.workout.ledger import Fate, LedgerTable
from baselcli.prep.workout.realised_lgd import ROUNDING, Outcomes, Sums, WorkingOut
from baselcli.prep.workout.result import WorkoutResult, flow_totals
from baselcli.specs import Names, Rate, Spec, Text, Topic, flag_name, option
from baselcli.tables import (
    Chunk,
    Data,
    Needs,
    RowValues,
    Sink,
    Table,
    add_up,
    bucket_count,
    date_option,
    last_day,
    open_beside,
    write_extended,
)

DEFAULTS, LEDGER = Topic("Columns of the defaults"), Topic("Columns of the cash flows")
_WORKING_BYTES_A_ROW = 600


class WorkoutSpec(Spec):
    cashflows: Data = option(..., "Table of dated recoveries and costs.", "TABLE")
    id: Text = option(..., "Column of the loan, in both tables. A flow goes to the loan's latest default.", "COL")
    rate: Rate | Text = option(
        0.0,
        "Yearly discount rate, such as 0.1, or a column of the defaults. Default: 0.",
        "X|COL",
        union_mode="left_to_right",
    )
    cutoff: int = option(24, "Months after the default in which cash flows count.", "MONTHS", ge=0, le=1200)
    as_of: Text | None = option(
        None, "The date up to which the ledger is complete. Default: the latest in the files.", "DATE"
    )
    merge_within: int | None = option(
        None, "A default less than this long after the loan's cure is part of the earlier one.", "MONTHS", ge=1, le=1200
    )
    project_open: bool = option(
        False, "Add projected_lgd, in which open workouts go on to recover as others did from the same age."
    )
    drawings_in_ead: bool = option(False, "Divide the loss by the exposure plus the drawings after default.")
    floor_at_zero: bool = option(False, "Hold LGDs to 0 or more.")
    clip: bool = option(False, "Hold LGDs to 0..1.")
    default_date: Text = DEFAULTS.option("default_date", "The date of the default.", "COL")
    ead: Text = DEFAULTS.option("ead", "The exposure at default.", "COL")
    closed: Text | None = DEFAULTS.option(None, "The date on which a workout was closed before the cutoff.", "COL")
    cured: Text | None = DEFAULTS.option(
        None, "The date of the return to performing. Default: cure_date, with cure_balance, if both exist.", "COL"
    )
    cure_balance: Text | None = DEFAULTS.option(
        None, "The balance at the --cured date. Default: the exposure less recoveries so far.", "COL"
    )
    date: Text = LEDGER.option("date", "The date or month of a flow.", "COL")
    recovery: Names = LEDGER.option(("recovery",), "The amounts recovered. Blank amounts are 0.", "A,B", min_length=1)
    cost: Names = LEDGER.option(("cost",), "The costs of the workout, which may be absent.", "A,B")
    drawing: Names = LEDGER.option((), "The amounts lent after the default.", "A,B")


def workout(table: Table, spec: WorkoutSpec, sink: Sink) -> WorkoutResult:
    if isinstance(spec.rate, float) and not LOWEST_RATE <= spec.rate <= HIGHEST_RATE:
        raise InputError(f"--rate {spec.rate:g} is not a yearly rate as a fraction. For 10%, write 0.1 or 10%.")
    if spec.drawings_in_ead and not spec.drawing:
        raise InputError("--drawings-in-ead needs --drawing COL.")
    defaults = DefaultsTable(table, _default_columns(table, spec), 0.0 if isinstance(spec.rate, str) else spec.rate)
    source, runtime = open_beside(table, spec.cashflows), table.runtime
    key, date = source.column(spec.id, "--id"), source.column(spec.date, "--date")
    ledger = LedgerTable(source, key, date, _amount_columns(source, spec))
    source.stash(ledger.columns)

    count = bucket_count(runtime, _WORKING_BYTES_A_ROW * (table.estimated_rows + source.estimated_rows))
    buckets = list(zip(defaults.by_loan(count), ledger.by_loan(count), strict=True))
    as_of = last_day(date_option(spec.as_of, "--as-of")) if spec.as_of else _latest_day(spec, defaults, ledger)
    working_out = WorkingOut(spec.cutoff, as_of, spec.merge_within, spec.drawings_in_ead, runtime.scratch)
    files, by_bucket = zip(*runtime.map(working_out, buckets, "Working out"), strict=True)
    sums: Sums = reduce(add_up, by_bucket)
    _report(table, source, spec, sums)

    # A default that was merged into an earlier one has no verdict, and so no row.
    verdicts, projection = RowValues(files), Projection.of(sums.months, as_of)
    lgds = write_extended(verdicts.rows_of(table), sink, partial(_added_columns, verdicts, projection, spec), Needs())

    counts = sums.counts
    n, resolved = counts.n, counts.resolved
    if counts.resolved_before_cutoff and resolved < n:
        check_sample(table, lgds.resolved / resolved, lgds.projected / n, is_projecting=spec.project_open)
    if spec.project_open and resolved < n:
        _remark_on_projection(table, projection.stops_at_age(spec.cutoff), spec.cutoff)
    _remark_on_range(table, spec, counts.below_zero + counts.above_one)
    return WorkoutResult(
        n=n,
        merged=counts.listed - n,
        resolved=resolved,
        open=n - resolved,
        cured=sums.cures.n,
        cured_balance=sums.cures.recovery,
        drawings=sums.cash[Fate.USED].drawing,
        without_flows=n - counts.with_flows,
        below_zero=counts.below_zero,
        above_one=counts.above_one,
        mean_lgd=lgds.resolved / resolved if resolved else None,
        weighted_lgd=lgds.resolved_loss / lgds.resolved_exposure if resolved else None,
        projected_lgd=lgds.projected / n if spec.project_open else None,
        rate=spec.rate,
        cutoff=spec.cutoff,
        as_of=str(as_of),
        cash_flows=flow_totals(sums.cash),
        recovery_curves=recovery_curves(sums.vintages),
    )


def _default_columns(table: Table, spec: WorkoutSpec) -> dict[str, str]:
    names = {key: getattr(spec, key) for key in ("id", "default_date", "ead", "closed", "cured", "cure_balance")}
    if isinstance(spec.rate, str):
        names["rate"] = spec.rate
    cure_date, cure_balance = table.find("cure_date"), table.find("cure_balance")
    if cure_date and cure_balance and not spec.cured:
        names |= {"cured": cure_date, "cure_balance": spec.cure_balance or cure_balance}
        table.runtime.note(f"At {cure_date}, {names['cure_balance']} counts as recovered.")
    elif cure_date and not spec.cured:
        table.runtime.warn(f"{table.name} has a column {quoted(cure_date)}, which is not used. Name it with --cured.")
    elif cure_balance and spec.cured and not spec.cure_balance:
        table.runtime.note(f"A cure recovers the exposure less recoveries. --cure-balance would use {cure_balance}.")
    if names["cure_balance"] and not names["cured"]:
        raise InputError("--cure-balance needs --cured COL, the date of the cure.")
    return {key: table.column(name, flag_name(key)) for key, name in names.items() if name}


def _amount_columns(ledger: Table, spec: WorkoutSpec) -> dict[str, list[str]]:
    names = {"recovery": spec.recovery, "cost": spec.cost, "drawing": spec.drawing}
    if "cost" not in spec.model_fields_set and not ledger.find("cost"):
        ledger.runtime.warn(f'{ledger.name} has no column "cost", so costs are 0. Name it with --cost.')
        names["cost"] = ()
    columns = {}
    for key, given in names.items():
        with_a_comma = ledger.find(",".join(given)) or ledger.find(", ".join(given)) if len(given) > 1 else None
        columns[key] = [with_a_comma] if with_a_comma else [ledger.column(name, flag_name(key)) for name in given]
    every = [column for each in columns.values() for column in each]
    if twice := [column for column in every if every.count(column) > 1]:
        raise InputError(f"Column {quoted(twice[0])} is named twice in --recovery, --cost and --drawing. Name it once.")
    return columns


def _latest_day(spec: WorkoutSpec, defaults: DefaultsTable, ledger: LedgerTable) -> np.datetime64:
    runtime, of_defaults, of_flows = defaults.table.runtime, defaults.sightings(), ledger.sightings()
    days, rows, _ = of_defaults.plus(of_flows)
    as_of = last_credible_day(days, rows, spec.cutoff)
    if not (is_stray := days > as_of).any():
        runtime.note(
            f"The ledger is taken as complete up to {as_of}, the latest date in the files. Set that with --as-of."
        )
        return as_of
    table, seen = (ledger.table, of_flows) if (of_flows.days > as_of).any() else (defaults.table, of_defaults)
    place = table.locate(seen.positions[seen.days > as_of].min())
    runtime.warn(
        f"The ledger is taken as complete up to {as_of}, passing over {counted(rows[is_stray].sum(), 'date')} far "
        f"after all the others, up to {days.max()} ({place}). Fix the date, or pass --as-of."
    )
    return as_of


def _report(table: Table, source: Table, spec: WorkoutSpec, sums: Sums) -> None:
    runtime, counts = table.runtime, sums.counts
    if sums.clashes:
        raise min(sums.clashes).error(table)
    if sums.closed_early.n:
        runtime.warn(
            f"Closed before the default date: {counted(sums.closed_early.n, 'workout')} "
            f"({sums.closed_early.first_lines(table)}); taken as resolved. Check the dates."
        )
    if spec.as_of and counts.after_as_of:
        runtime.note(f"After --as-of, and so open with nothing recovered: {counted(counts.after_as_of, 'default')}.")
    sums.ledger_findings.report(table, source, sums.cash, counts.n, has_cures=counts.with_cure_date > 0)
    sums.case_findings.report(table)
    sums.late_flows.report(table, counts.resolved, spec.cutoff)


def _held(lgd: Floats, spec: WorkoutSpec) -> Floats:
    lgd = np.where(np.abs(lgd) < ROUNDING, 0, lgd)  # Full recovery is exactly 0.
    if spec.clip:
        return np.clip(lgd, 0, 1)
    return np.maximum(lgd, 0) if spec.floor_at_zero else lgd


class _LgdSums(NamedTuple):
    resolved: float
    resolved_loss: float
    resolved_exposure: float
    projected: float
    """Over all workouts."""


def _added_columns(
    verdicts: RowValues, projection: Projection, spec: WorkoutSpec, chunk: Chunk
) -> tuple[dict[str, Any], _LgdSums]:
    _, values = verdicts.read(chunk, len(Outcomes._fields))
    cases = Outcomes(*values)
    lgd, is_open = _held(cases.raw_lgd, spec), cases.resolved == 0
    to_come = np.zeros(len(chunk))
    to_come[is_open] = cases.owed[is_open] * projection.worth(cases.next_age[is_open], cases.rate[is_open])
    projected = _held(cases.raw_lgd - to_come / cases.exposure, spec)

    added = {"lgd": lgd, "recovery_rate": 1 - lgd, "resolved": cases.resolved.astype(np.int8)}
    if spec.project_open:
        added["projected_lgd"] = projected
    if spec.merge_within:
        added["last_default_date"] = dates_from_days(cases.last_default_date)
    return added, _LgdSums(
        resolved=float(lgd[~is_open].sum()),
        resolved_loss=float(lgd[~is_open] @ cases.exposure[~is_open]),
        resolved_exposure=float(cases.exposure[~is_open].sum()),
        projected=float(projected.sum()),
    )


def _remark_on_projection(table: Table, stops_at_age: int | None, cutoff: int) -> None:
    if stops_at_age is not None:
        table.runtime.warn(
            f"No open workout has been seen for more than {counted(stops_at_age, 'month')}, so nothing is projected "
            f"from there to the cutoff of {cutoff}, and projected_lgd may be too high. Add older defaults, or shorten "
            "--cutoff."
        )


def _remark_on_range(table: Table, spec: WorkoutSpec, outside: int) -> None:
    fate = "kept; --clip holds them to that range"
    if spec.clip:
        fate = "held to that range"
    elif spec.floor_at_zero:
        fate = "held to 0 if below it, and kept if above 1"
    if outside:
        table.runtime.note(f"{counted(outside, 'LGD')} outside 0..1 {fate}.")
