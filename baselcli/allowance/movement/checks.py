"""Signs that the tables of a movement do not belong together, or that its write-offs are missing or wrong."""

from baselcli.allowance.movement.attribution import BookMovement
from baselcli.book import CURRENCY, check_one_currency, reporting_dates
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.notices import Notice, note, warning
from baselcli.tables import MISSING_LEVEL, Segments, Table

_MATERIAL_SHARE_OF_WRITE_OFFS = 0.01


def check_books(opening: Table, closing: Table) -> None:
    """Check that the closing book is the later one, and that both are in one currency, where their columns tell."""
    _check_dates(opening, closing)
    _check_currencies(opening, closing)


def _check_dates(opening: Table, closing: Table) -> None:
    """Refuse books whose dates are in the wrong order. A column with several dates is weaker evidence, and warns."""
    opening_dates = reporting_dates(opening)
    closing_dates = reporting_dates(closing) if opening_dates else None
    if not opening_dates or not closing_dates:
        return
    column, opening_first, opening_last = opening_dates
    _, closing_first, closing_last = closing_dates
    if closing_last > opening_last:
        return
    facts = f"By column {quoted(column)}, {opening.name} is of {opening_last} and {closing.name} of {closing_last}"
    has_one_date_each = opening_first == opening_last and closing_first == closing_last
    if has_one_date_each and closing_last < opening_last:
        raise InputError(
            f"{facts}. Give the earlier book first. If that is not the reporting date, pass --rename {column}=NAME."
        )
    opening.runtime.notices.warn(
        "closing_book_not_later", f"{facts}, so the closing book is not the later one. Check the files and their order."
    )


def _check_currencies(opening: Table, closing: Table) -> None:
    currencies = []
    for book in (opening, closing):
        if column := CURRENCY.find(book):
            check_one_currency(book, column)
            currencies.append({name.upper() for name in Segments.of(book, column).names if name != MISSING_LEVEL})
    if len(currencies) == 2 and all(currencies) and currencies[0].isdisjoint(currencies[1]):
        opening.runtime.notices.warn(
            "currencies_differ",
            f"{opening.name} is in {listed(sorted(currencies[0]))} and {closing.name} in "
            f"{listed(sorted(currencies[1]))}. Convert one with `prep convert --derive`.",
        )


def movement_notices(
    movement: BookMovement, closing: Table, write_offs: Table | None, has_balances: bool
) -> list[Notice]:
    """Report the loans that do not match, and the write-offs that are missing, too large or of unknown loans."""
    notices = _matching_warnings(movement, closing)
    exits = movement.unexplained_stage_3_exits
    if exits.n:
        advice = f"Add them to {write_offs.name}, with 0 if one was repaid." if write_offs else "Pass --write-offs."
        text = (
            f"{counted(exits.n, 'loan')} left from stage 3 with no write-off. That counts as a repayment, which "
            f"releases an allowance of {exits.amount:,.2f}. {advice}"
        )
        notices.append(warning("stage_3_exits_without_write_offs", text))
    if write_offs and movement.unknown_write_offs:
        text = (
            f"{write_offs.name} writes off {counted(movement.unknown_write_offs, 'loan')} that neither date has, which "
            "the movement shows as new and written off. Check that it covers only the time between the two dates."
        )
        notices.append(warning("write_offs_of_unknown_loans", text))
    if write_offs and has_balances:
        notices += _excess_write_off_notices(movement, write_offs)
    return notices


def _matching_warnings(movement: BookMovement, closing: Table) -> list[Notice]:
    loans = movement.loans.lines
    opening_loans = loans["opening"].sum()
    if not opening_loans or movement.matched_loans:
        return []
    if loans["closing"].any():
        return [warning("no_loans_matched", "No loan is in both tables, so all count as repaid or new. Check --id.")]
    text = (
        f"{closing.name} has no loans, so the allowance of {counted(opening_loans, 'loan')} is released unless they "
        "are written off. Check that the file is complete."
    )
    return [warning("closing_book_empty", text)]


def _excess_write_off_notices(movement: BookMovement, write_offs: Table) -> list[Notice]:
    excess = movement.excess_write_offs
    if not excess.n:
        return []
    text = (
        f"{write_offs.name} writes off well over the opening balance of {counted(excess.n, 'loan')}, by "
        f"{excess.amount:,.2f} in all, and that is part of the charge. Unless so much was drawn since, check the "
        "amounts, their unit, and that no row is there twice."
    )
    written_off = -movement.allowance.lines["written_off"].sum()
    if excess.amount > _MATERIAL_SHARE_OF_WRITE_OFFS * written_off:
        return [warning("large_write_offs_above_balance", text)]
    return [note("write_offs_above_balance", text)]
