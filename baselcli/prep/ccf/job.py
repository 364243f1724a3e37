"""`prep ccf`: one row for each default of a credit line, with what was drawn before it and at it."""

from functools import partial, reduce
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import counted
from baselcli.formulas import conversion
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.history import (
    MATERIAL_SHARE_OF_DEFAULTS,
    NO_ROW,
    Accounts,
    Doubts,
    History,
    HistorySpec,
    Signal,
    as_dates,
    check_whole_history,
)
from baselcli.prep.ccf.result import CcfCounts, CcfResult, FactorSums
from baselcli.prep.defaults import reference_rows
from baselcli.specs import Text, option
from baselcli.tables import Chunk, Needs, RowValues, Sink, Table, add_up, write_extended


class CcfSpec(HistorySpec):
    drawn: Text | None = option(None, "Column of the drawn amount. Default: drawn, or else --balance.", "COL")
    limit: Text = option("limit", "Column of the credit limit.", "COL")
    horizon: int = option(12, "The reference month is this many months before the default.", "MONTHS", ge=1, le=1200)
    exact_horizon: bool = option(False, "Leave out young accounts, and those whose reference month is missing.")
    zero_balance: Literal["written-off", "repaid"] | None = option(
        None,
        "What a balance of 0 at default means; written-off takes the month before. "
        "Default: written-off where a status or a code marks the default.",
    )


class _Facts(NamedTuple):
    """About each default. Its date is in days since 1970."""

    number: Array
    default_date: Array
    months_before: Array
    drawn: Floats
    limit: Floats
    ead: Floats
    limit_at_default: Floats


def ccf(table: Table, spec: CcfSpec, sink: Sink) -> CcfResult:
    drawn = table.column(spec.drawn or table.find("drawn") or spec.balance, "--drawn")
    amounts = {"drawn": drawn, "limit": table.column(spec.limit, "--limit")}
    history = History(table, spec if table.find(spec.balance) else spec.model_copy(update={"balance": drawn}))
    outcomes, _ = history.follow(partial(_list_defaults, spec, history.months[0], table.runtime.scratch), amounts)
    counts, doubts = reduce(add_up, ((counts, doubts) for _, counts, doubts in outcomes))

    verdicts = RowValues([file for file, _, _ in outcomes])
    references = verdicts.rows_of(table)
    added = partial(_added_columns, verdicts, history.id, amounts["limit"])
    carried = [column for column in table.columns if amounts.get(column) != column]
    needs = Needs(text=[history.id, amounts["limit"]])
    by_band = write_extended(references, sink, added, needs, carried, label="Writing")

    check_whole_history(table, spec, history.rows_by_month, doubts, defaults=counts.defaults)
    _warn(table, spec, counts)
    return CcfResult.of(counts, by_band, spec.horizon)


def _list_defaults(spec: CcfSpec, first_month: int, folder: Path, accounts: Accounts) -> tuple[str, CcfCounts, Doubts]:
    episodes, balances, limits = accounts.episodes, accounts.column("drawn"), accounts.column("limit")
    start, reference = episodes.start, reference_rows(accounts, spec.horizon)
    drawn, limit = (_last_known(accounts, amounts, reference) for amounts in (balances, limits))
    at_default, month_before = (_last_known(accounts, balances, rows) for rows in (start, np.maximum(start - 1, 0)))
    fell_to_zero = (at_default == 0) & (month_before > 0)
    is_written_off = fell_to_zero & _may_be_written_off(spec, accounts.signals[start])
    facts = _Facts(
        number=np.arange(len(start)) - np.searchsorted(start, accounts.first_row(start)) + 1,
        default_date=accounts.column("day", start),
        months_before=accounts.months[start] - accounts.months[reference],
        drawn=np.maximum(drawn, 0),
        limit=limit,
        ead=np.maximum(np.where(is_written_off, month_before, at_default), 0),
        limit_at_default=_last_known(accounts, limits, start),
    )

    # An account that is there when the file starts is not young: its reference month is just out of sight.
    is_short, is_long = facts.months_before < spec.horizon, facts.months_before > spec.horizon
    reasons_to_leave_out = {
        "already_in_default": ~accounts.continues[start],
        "before_history": is_short & (accounts.months[reference] == first_month),
        "without_amounts": np.isnan(drawn) | np.isnan(limit),
        "not_at_horizon": (is_short | is_long) & spec.exact_horizon,
    }
    kept, left_out = np.ones(len(start), bool), {}
    for reason, applies in reasons_to_leave_out.items():
        left_out[reason] = int((kept & applies).sum())
        kept &= ~applies
    cases = {
        "younger_than_horizon": is_short,
        "reference_month_missing": is_long,
        "repeat_defaults": episodes.is_repeat,
        "late_at_reference": accounts.arrears[reference] >= DAYS_IN_MONTH,
        "amount_from_another_month": np.isnan(balances[reference] + limits[reference] + balances[start]),
        "credit_balances": (drawn < 0) | (at_default < 0),
        "written_off": is_written_off,
        "repaid_at_default": fell_to_zero & ~is_written_off,
        "limit_raised": facts.limit_at_default > limit,
        "limit_cut": facts.limit_at_default < limit,
        "no_undrawn": facts.drawn >= limit,
    }
    counts = CcfCounts(
        defaults=len(start), **left_out, **{case: int((kept & applies).sum()) for case, applies in cases.items()}
    )
    file = RowValues.write(folder, accounts.column("position", reference[kept]), [each[kept] for each in facts])
    return file, counts, Doubts.of(accounts)


def _last_known(accounts: Accounts, amounts: Floats, rows: Integers) -> Floats:
    """A blank takes the account's last amount before it, and never a later one, which would look ahead."""
    found = amounts[rows]
    if (is_blank := np.isnan(found)).any():
        source = accounts.latest(~np.isnan(amounts), rows[is_blank])
        found[is_blank] = np.where(source == NO_ROW, np.nan, amounts[source])
    return found


def _may_be_written_off(spec: CcfSpec, signals: Array) -> Mask:
    if spec.zero_balance:
        return np.full(len(signals), spec.zero_balance == "written-off")
    return (signals == Signal.EVENT) & bool(spec.status or spec.arrears_codes)


def _added_columns(
    verdicts: RowValues, account: str, limit_column: str, chunk: Chunk
) -> tuple[dict[str, Any], list[FactorSums]]:
    _, values = verdicts.read(chunk, len(_Facts._fields))
    facts = _Facts(*values)
    drawn, limit, ead = facts.drawn, facts.limit, facts.ead
    chunk.refuse(
        limit < 0, limit_column, "but a limit cannot be negative. Change its sign with `prep convert --derive`."
    )
    numbers = pa.array(facts.number.astype(np.int64)).cast(pa.string())
    added = {
        "default_id": pc.binary_join_element_wise(chunk.identifiers(account), numbers, "-"),
        "default_date": as_dates(facts.default_date),
        "months_to_default": facts.months_before.astype(np.int64),
        "limit_at_default": facts.limit_at_default,
        "drawn": drawn,
        "limit": limit,
        "utilisation": conversion.utilisation(drawn, limit),
        "ead": ead,
        "ccf": conversion.conversion_factor(ead, drawn, limit),
        "limit_factor": conversion.limit_factor(ead, limit),
    }
    return added, FactorSums.by_band(ead, drawn, limit)


def _warn(table: Table, spec: CcfSpec, counts: CcfCounts) -> None:
    runtime, material = table.runtime, MATERIAL_SHARE_OF_DEFAULTS * counts.kept
    if not counts.kept and counts.before_history:
        runtime.warn(
            f"Every default comes less than {counted(spec.horizon, 'month')} after {table.name} starts. "
            "Add earlier months, or pass a shorter --horizon."
        )
    elif not counts.defaults - counts.already_in_default:
        runtime.warn(f"No account of {table.name} enters default. Check the definition of default.")
    if counts.without_amounts > material:
        runtime.warn(
            f"Left out {counted(counts.without_amounts, 'default')} with no drawn amount or no limit up to the "
            "reference month. Fill them in, or keep loans without a limit out of this file."
        )
    if counts.credit_balances > counts.kept / 2:
        runtime.warn(
            "Most balances are negative, and so count as 0. If that is how debts are written, change the sign."
        )
    if counts.repaid_at_default > material and not spec.zero_balance:
        runtime.warn(
            f"The balance falls to 0 in the month of {counted(counts.repaid_at_default, 'default')}, which gives an "
            "exposure of 0. Pass --zero-balance written-off to take the month before, or --zero-balance repaid."
        )
