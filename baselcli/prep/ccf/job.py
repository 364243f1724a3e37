"""Writing one row for each default of a credit line, with what was drawn before it and at it."""

from functools import partial, reduce
from typing import Any

import numpy as np

from baselcli.book import DRAWN, warn_of_unused_columns
from baselcli.errors import counted, quoted
from baselcli.formulas import conversion
from baselcli.history import MATERIAL_SHARE_OF_DEFAULTS, History, check_whole_history
from baselcli.prep.added_columns import dates_from_days, default_ids
from baselcli.prep.ccf.exposures import CcfCounts, CreditLineDefaults, find_exposures
from baselcli.prep.ccf.factors import FactorSums, RealisedFactors, sums_by_utilisation
from baselcli.prep.ccf.result import CcfResult
from baselcli.prep.ccf.spec import CcfSpec
from baselcli.specs import unused_option
from baselcli.tables import Chunk, Needs, RowValues, Sink, Table, add_up, write_with_added_columns


def build_ccf_sample(table: Table, spec: CcfSpec, sink: Sink) -> CcfResult:
    """Write the reference row of each default, with its exposure at default and its realised factors."""
    drawn_column = table.column(spec.drawn or table.find("drawn") or spec.balance, "--drawn")
    limit_column = table.column(spec.limit, "--limit")
    amount_columns = {"drawn": drawn_column, "limit": limit_column}
    # Without a column of balances, the materiality of arrears is judged against the drawn amount.
    history_spec = spec if table.find(spec.balance) else spec.model_copy(update={"balance": drawn_column})
    history = History(table, history_spec)
    task = partial(find_exposures, spec, history.months[0], table.runtime.scratch)
    outcomes, _ = history.map_accounts(task, amount_columns)
    files, bucket_counts, bucket_uncertainties = zip(*outcomes, strict=True)

    row_values = RowValues(files)
    add_columns = partial(_added_columns, row_values, history.id_column, limit_column)
    # An input column that is itself called `drawn` or `limit` gives way to the added one.
    carried = [column for column in table.columns if amount_columns.get(column) != column]
    needs = Needs(text=[history.id_column, limit_column])
    band_sums = write_with_added_columns(row_values.rows_of(table), sink, add_columns, needs, carried, label="Writing")

    counts: CcfCounts = reduce(add_up, bucket_counts)
    check_whole_history(history, reduce(add_up, bucket_uncertainties), defaults=counts.defaults)
    history.check_currency()
    _warn_of_unused_balances(table, spec, drawn_column)
    _warn_of_doubtful_sample(table, spec, counts)
    overall: FactorSums = reduce(add_up, band_sums)
    return CcfResult(
        n=int(overall.amounts.n),
        horizon=spec.horizon,
        total_drawn=overall.amounts.drawn,
        total_ead=overall.amounts.ead,
        left_out=counts.left_out,
        cases=counts.cases,
        overall=RealisedFactors.of("all", overall),
        by_utilisation=[
            RealisedFactors.of(band, sums) for band, sums in zip(conversion.BAND_NAMES, band_sums, strict=True)
        ],
    )


def _added_columns(
    row_values: RowValues, id_column: str, limit_column: str, chunk: Chunk
) -> tuple[dict[str, Any], list[FactorSums]]:
    """Return the new columns for a chunk of reference rows, and its sums by band of utilisation."""
    _, columns = row_values.read(chunk, len(CreditLineDefaults._fields))
    defaults = CreditLineDefaults(*columns)
    problem = "but a limit cannot be negative. Change its sign with `prep convert --derive`."
    chunk.refuse(defaults.limit < 0, limit_column, problem)
    added = {
        "default_id": default_ids(chunk.identifiers(id_column), defaults.number),
        "default_date": dates_from_days(defaults.default_date),
        "months_to_default": defaults.months_before.astype(np.int64),
        "limit_at_default": defaults.limit_at_default,
        "drawn": defaults.drawn,
        "limit": defaults.limit,
        "utilisation": conversion.utilisation(defaults.drawn, defaults.limit),
        "ead": defaults.ead,
        "ccf": conversion.conversion_factor(defaults.ead, defaults.drawn, defaults.limit),
        "limit_factor": conversion.limit_factor(defaults.ead, defaults.limit),
    }
    return added, sums_by_utilisation(defaults.ead, defaults.drawn, defaults.limit)


def _warn_of_unused_balances(table: Table, spec: CcfSpec, drawn_column: str) -> None:
    """Warn of a --balance that is passed over, and of a likely drawn amount where the balance stands in for one."""
    balance_column = table.find(spec.balance)
    is_stated = "balance" in spec.model_fields_set
    if balance_column == drawn_column:
        if not is_stated and not spec.drawn:
            remedy = f"The drawn amount is taken from {drawn_column}. Name the right column with --drawn."
            warn_of_unused_columns(table, {DRAWN: remedy}, used=[drawn_column])
    elif is_stated and not (balance_column and spec.past_due):
        cause = "without --past-due" if balance_column else f"as there is no column {quoted(spec.balance)}"
        table.runtime.notices.add(unused_option("balance", f"{cause}; the drawn amount is {drawn_column}"))


def _warn_of_doubtful_sample(table: Table, spec: CcfSpec, counts: CcfCounts) -> None:
    """Warn if the sample is empty, or if many of its amounts are missing, negative or 0."""
    notices = table.runtime.notices
    material_count = MATERIAL_SHARE_OF_DEFAULTS * counts.kept
    if not counts.kept and counts.left_out["before_history"]:
        notices.warn(
            "history_shorter_than_horizon",
            f"Every default comes less than {counted(spec.horizon, 'month')} after {table.name} starts. "
            "Add earlier months, or pass a shorter --horizon.",
        )
    elif counts.defaults == counts.left_out["already_in_default"]:
        notices.warn("no_new_defaults", f"No account of {table.name} enters default. Check the definition of default.")

    without_amounts = counts.left_out["without_amounts"]
    if without_amounts > material_count:
        notices.warn(
            "defaults_without_amounts",
            f"Left out {counted(without_amounts, 'default')} with no drawn amount or no limit up to the "
            "reference month. Fill them in, or keep loans without a limit out of this file.",
        )
    if counts.cases["credit_balances"] > counts.kept / 2:
        notices.warn(
            "mostly_negative_balances",
            "Most balances are negative, and so count as 0. "
            "If that is how debts are written, change the sign with `prep convert --derive`.",
        )
    repaid = counts.cases["repaid_at_default"]
    if repaid > material_count and not spec.zero_balance:
        notices.warn(
            "zero_balance_at_default",
            f"The balance falls to 0 in the month of {counted(repaid, 'default')}, which gives an "
            "exposure of 0. Pass --zero-balance written-off to take the month before, or --zero-balance repaid.",
        )
