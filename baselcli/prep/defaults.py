"""`prep defaults`: one row for each default in a history, with the account's columns as they were before it."""

from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.history import NO_ROW, Accounts, History, HistorySpec, UncertainDefaults, check_whole_history
from baselcli.prep.added_columns import dates_from_days, default_ids
from baselcli.results import Block, Facts, Result, figure, shown_as
from baselcli.specs import option
from baselcli.tables import (
    Chunk,
    Needs,
    RowValues,
    Sink,
    Table,
    Totals,
    add_up,
    columns_to_scan,
    sum_all,
    write_with_added_columns,
)


class DefaultsSpec(HistorySpec):
    horizon: int = option(
        12, "Take the account's columns from this many months before the default.", "MONTHS", ge=0, le=1200
    )


@dataclass(frozen=True, kw_only=True)
class DefaultsResult(Result):
    """The defaults that were listed. The last two figures count those that were left out, and are in no other."""

    n: int = figure("Defaults", "count", "The number of defaults that were written.")
    cured: int = figure("Cured", "count", "The number of defaults that ended in a cure.")
    left: int = figure("Left the book in default", "count", "The number of defaults whose account left without a cure.")
    repeat_defaults: int = figure("Repeat defaults", "count", "The number of defaults of an account that had cured.")
    total_ead: float = figure("Exposure at default", "money", "The sum of the exposures at default.")
    horizon: int = figure(
        "Columns from months before", "count", "The months before the default from which the columns are taken."
    )
    ead_from_another_month: int = figure(
        "EAD from another month", "count", "The number of defaults in whose first month the balance is 0 or blank."
    )
    younger_than_horizon: int = figure(
        "Younger than the horizon", "count", "The number of defaults of an account that had performed for less long."
    )
    reference_month_missing: int = figure(
        "Reference month missing", "count", "The number of defaults whose account has no row at the horizon."
    )
    already_in_default: int = figure(
        "Already in default", "count", "The number of accounts that are in default from their first row."
    )
    without_exposure: int = figure("Without exposure", "count", "The number of defaults with no balance above 0.")

    @property
    @shown_as("Still in default", "count")
    def still_in_default(self) -> int:
        """The number of defaults that have neither cured nor left the book when the file ends."""
        return self.n - self.cured - self.left

    def describe(self) -> list[Block]:
        names = ("n", "cured", "left", "still_in_default", "repeat_defaults", "total_ead", "horizon")
        return [Facts.of("Defaults", self, *names)]


class _DefaultValues(NamedTuple):
    """The values that are written for each default. Dates are in days since 1970, and NaN is a blank."""

    number: Array
    default_date: Array
    ead: Floats
    cure_date: Floats
    cure_balance: Floats
    exit_date: Floats


def list_defaults(table: Table, spec: DefaultsSpec, sink: Sink) -> DefaultsResult:
    """Write the reference row of each default, with the date, the exposure and the ending of that default."""
    read_later = [table.find(spec.balance), *columns_to_scan(table, sink, table.columns)]
    history = History(table, spec, read_later)
    columns = {"balance": table.column(spec.balance, "--balance")}
    outcomes, _ = history.map_accounts(partial(_find_defaults, spec.horizon, table.runtime.scratch), columns)
    files, bucket_totals, bucket_uncertainties = zip(*outcomes, strict=True)

    row_values = RowValues(files)
    add_columns = partial(_added_columns, row_values, history.id_column)
    write_with_added_columns(
        row_values.rows_of(table), sink, add_columns, Needs(text=[history.id_column]), label="Writing"
    )

    totals: Totals = reduce(add_up, bucket_totals)
    result = DefaultsResult(
        n=int(totals.kept),
        cured=int(totals.cured),
        left=int(totals.left),
        repeat_defaults=int(totals.repeat_defaults),
        total_ead=totals.ead,
        horizon=spec.horizon,
        ead_from_another_month=int(totals.ead_from_another_month),
        younger_than_horizon=int(totals.younger_than_horizon),
        reference_month_missing=int(totals.reference_month_missing),
        already_in_default=int(totals.already_in_default),
        without_exposure=int(totals.without_exposure),
    )
    check_whole_history(history, reduce(add_up, bucket_uncertainties), defaults=result.n)
    history.check_currency()
    _report_special_cases(table, result)
    return result


def _find_defaults(horizon: int, folder: Path, accounts: Accounts) -> tuple[str, Totals, UncertainDefaults]:
    """Write the `_DefaultValues` of one bucket's defaults against their reference rows, and count the defaults."""
    spells = accounts.default_spells
    start = spells.start
    reported_balances = accounts.column("balance")
    balances = accounts.fill_blanks(reported_balances)
    ead = accounts.exposure_at_default(start, balances)
    cures = _ends_in_cure(accounts, reported_balances)
    leaves = ~cures & accounts.has_left(start)
    values = _DefaultValues(
        number=accounts.default_numbers(),
        default_date=accounts.column("day", start),
        ead=ead,
        cure_date=np.where(cures, accounts.column("day", spells.cure), np.nan),
        cure_balance=np.where(cures, np.maximum(balances[spells.cure], 0), np.nan),
        exit_date=np.where(leaves, accounts.column("day", accounts.last_row(start)), np.nan),
    )

    has_known_start = accounts.continues[start]
    kept = has_known_start & (ead > 0)
    reference_rows = accounts.reference_rows(horizon)
    months_before = accounts.months[start] - accounts.months[reference_rows]
    totals = sum_all(
        len(start),
        kept=kept,
        cured=kept & cures,
        left=kept & leaves,
        repeat_defaults=kept & spells.is_repeat,
        ead=ead[kept],
        ead_from_another_month=kept & (ead != reported_balances[start]),
        younger_than_horizon=kept & (months_before < horizon),
        reference_month_missing=kept & (months_before > horizon),
        already_in_default=~has_known_start,
        without_exposure=has_known_start & ~kept,
    )
    positions = accounts.column("position", reference_rows[kept])
    file = RowValues.write(folder, positions, [column[kept] for column in values])
    return file, totals, UncertainDefaults.of(accounts)


def _ends_in_cure(accounts: Accounts, reported_balances: Floats) -> Mask:
    """Mark the defaults that cure. Rows that go on without any balance are what is left of a closed account."""
    spells = accounts.default_spells
    performs_again = spells.cure != NO_ROW
    next_balance_row = accounts.earliest(
        ~np.isnan(reported_balances), np.where(performs_again, spells.cure, spells.start)
    )
    return performs_again & (next_balance_row != NO_ROW)


def _added_columns(row_values: RowValues, id_column: str, chunk: Chunk) -> tuple[dict[str, Any], int]:
    _, columns = row_values.read(chunk, len(_DefaultValues._fields))
    values = _DefaultValues(*columns)
    added = {
        "default_id": default_ids(chunk.identifiers(id_column), values.number),
        "default_date": dates_from_days(values.default_date),
        "ead": values.ead,
        "cure_date": dates_from_days(values.cure_date),
        "cure_balance": values.cure_balance,
        "exit_date": dates_from_days(values.exit_date),
    }
    return added, len(chunk)


def _report_special_cases(table: Table, result: DefaultsResult) -> None:
    """Account for the defaults that were left out, or whose values come from another month."""
    notices = table.runtime.notices
    if not result.n:
        notices.warn(
            "no_new_defaults",
            f"No account of {table.name} enters default with a balance. Check the definition of default.",
        )
    if result.already_in_default:
        notices.note(
            "in_default_from_first_row",
            f"Left out {counted(result.already_in_default, 'account')} in default from the first row, as the date and "
            "exposure of that default are unknown.",
        )
    if result.without_exposure:
        notices.note(
            "defaults_without_exposure",
            f"Left out {counted(result.without_exposure, 'default')} with no balance above 0 to lose.",
        )
    if result.ead_from_another_month:
        notices.note(
            "ead_from_another_month",
            f"The balance is 0 or blank at {counted(result.ead_from_another_month, 'default')}; "
            "the exposure there is the balance before.",
        )
    if result.younger_than_horizon:
        notices.note(
            "younger_than_horizon",
            f"The account had not been seen performing for {counted(result.horizon, 'month')} before "
            f"{counted(result.younger_than_horizon, 'default')}; the columns there are of its first performing month.",
        )
    if result.reference_month_missing:
        notices.note(
            "reference_month_missing",
            f"The month of the columns is missing for {counted(result.reference_month_missing, 'default')}; "
            "they are of the last month before it.",
        )
