"""Finding the exposure at default (EAD) and the columns of its floor, and checking an EAD that gets no floor."""

from functools import partial

import numpy as np

from baselcli.book import DRAWN, LIMIT, UNDRAWN, warn_of_unused_columns
from baselcli.errors import InputError, counted, quoted
from baselcli.model import CreditLine
from baselcli.regulatory_capital.estimates import MODELLED_EADS, is_one_of
from baselcli.regulatory_capital.spec import CapitalSpec
from baselcli.tables import Chunk, Needs, Table, Totals, sum_all

_ROUNDING = 1e-6
"""An EAD that is below the drawn amount by less than this share of it is only rounded."""


def find_ead_column(table: Table, spec: CapitalSpec) -> str:
    """Return the column that --ead names, or else ead, or else predicted_ead."""
    if "ead" in spec.model_fields_set:
        return table.column(spec.ead, "--ead")
    return table.find("ead") or table.find("predicted_ead") or table.column("ead", "--ead")


def find_credit_line(table: Table, spec: CapitalSpec, ead_column: str) -> CreditLine | None:
    """Return the columns for the EAD floor. It applies to a model's estimate, and to any other exposure on request."""
    requests = {"--drawn": spec.drawn, "--limit": spec.limit, "--standardised-ccf": spec.standardised_ccf}
    if flags := [flag for flag, value in requests.items() if value]:
        try:
            return CreditLine.of(table, spec.drawn, spec.limit)
        except InputError as error:
            raise InputError(f"{flags[0]} asks for the EAD floor, but {error}") from None
    if not is_one_of(table, ead_column, MODELLED_EADS) or spec.no_floors:
        return None
    if table.find("limit") and (table.find("drawn") or table.find("balance")):
        return CreditLine.of(table, None, None)
    if spec.regime == "basel3":
        table.runtime.notices.warn(
            "ead_floor_not_applied", f"The EAD floor is not applied to {ead_column}. Pass --drawn COL and --limit COL."
        )
    return None


def check_exposure(table: Table, ead_column: str) -> None:
    """Warn if an EAD without a floor leaves out the undrawn commitments, or is below the drawn amount."""
    if DRAWN.is_name(ead_column):
        remedy = (
            f"The exposure is {ead_column} alone, so undrawn commitments hold no capital. Pass --ead a column that "
            "includes them, such as the downturn_ead that `score` adds."
        )
        warn_of_unused_columns(table, {UNDRAWN if UNDRAWN.find(table) else LIMIT: remedy})
    elif drawn_column := DRAWN.find(table):
        _check_ead_covers_drawn(table, ead_column, drawn_column)


def _check_ead_covers_drawn(table: Table, ead_column: str, drawn_column: str) -> None:
    """An EAD may not be below what is drawn (Basel II, 474; CRE36.89)."""
    try:
        below: Totals = table.sum(
            partial(_shortfall, ead_column, drawn_column), Needs([ead_column, drawn_column]), "Checking loans"
        )
    except InputError:
        return  # The user has not named the drawn amount, so its column need not hold numbers.
    if below.loans:
        table.runtime.notices.warn(
            "ead_below_drawn",
            f"{table.name}: {quoted(ead_column)} is below {quoted(drawn_column)} for {counted(below.loans, 'loan')}, "
            f"by {below.amount:,.2f} in all, but an EAD may not be below the drawn amount. To raise it to its floor, "
            f"pass --drawn {drawn_column} --limit {LIMIT.find(table) or drawn_column}.",
        )


def _shortfall(ead_column: str, drawn_column: str, chunk: Chunk) -> Totals:
    """Count the loans whose EAD is below their drawn amount, and add up the difference."""
    drawn = chunk.numbers(drawn_column)
    shortfall = drawn - chunk.numbers(ead_column)
    is_below = shortfall > _ROUNDING * np.abs(drawn)
    return sum_all(len(chunk), loans=is_below, amount=np.where(is_below, shortfall, 0))
