"""The realistic book's monthly history, with a servicer's codes and lapses, and its true PDs."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Integers, Mask
from baselcli.formulas.links import expit
from baselcli.simulate.history.mortgages import (
    MISS_LOG_ODDS,
    MISSING,
    MONTHS_TO_DEFAULT,
    region_names,
    zip_codes,
)
from baselcli.simulate.history.servicer.accounts import ServicerBook
from baselcli.simulate.history.servicer.borrowers import PROBATION, Ending
from baselcli.tables import to_arrow

MISSING_CODES = {"fico": 9999, "dti": 999}
UNKNOWN_MONTHS, LOST_MONTHS, TRANSFERRED, BLANK_AT_FIRST = 0.003, 0.002, 0.01, 0.1
_MONTHS_TO_FORECLOSURE, _MONTHS_REPOSSESSED, _MONTHS_LOST_IN_TRANSFER = 4, 4, 6
_BLANK_MONTHS = 2


def monthly_history(book: ServicerBook) -> pa.Table:
    rng, borrowers, cases = book.rng, book.borrowers, book.cases
    (arrears, is_repossessed), (is_lost, is_unknown) = _arrears(book), _lapses(book)
    month, account = np.nonzero((book.is_on_book & ~is_lost).T)
    cell, obligor = (account, month), book.obligor[account]

    foreclosed, is_loss = (
        cases.ending == Ending.FORECLOSURE,
        np.isin(cases.ending, [Ending.FORECLOSURE, Ending.WRITTEN_OFF]),
    )
    in_foreclosure = book.during(
        cases.account[foreclosed], cases.month[foreclosed] + _MONTHS_TO_FORECLOSURE, cases.end[foreclosed]
    )[cell]
    is_charged_off = book.during(cases.account[is_loss], cases.end[is_loss], cases.end[is_loss])[cell]
    age = borrowers.age[obligor, month]
    last_age = (np.minimum(borrowers.last_month, book.months - 1) - borrowers.opened)[book.obligor]
    starts_blank = (rng.random(len(book.obligor)) < BLANK_AT_FIRST) & (last_age >= _BLANK_MONTHS)
    is_blank = starts_blank[account] & (age < _BLANK_MONTHS)
    written = pc.if_else(is_repossessed[cell], "RA", pa.array(arrears[cell]).cast(pa.string()))
    coded = {
        name: np.where(rng.random(len(borrowers.fico)) < MISSING[name], code, getattr(borrowers, name))[obligor]
        for name, code in MISSING_CODES.items()
    }
    return pa.table(
        {
            "account": book.ids.take(account),
            "obligor": pc.binary_join_element_wise("B", book.ids.filter(~book.is_second), "").take(obligor),
            "month": book.month_ends(book.time)[month],
            "zip": pa.array(zip_codes(book.regions)).take(borrowers.zip_code[obligor]),
            "region": pa.array(region_names(book.regions)).take(borrowers.region[obligor]),
            "occupancy": pc.if_else(borrowers.investor[obligor], "investor", "owner"),
            "lien": pc.if_else(book.is_second[account], "second", "first"),
            "age": age,
            "ltv": borrowers.ltv[obligor, month],
            **coded,
            "unemployment": borrowers.unemployment[obligor, month],
            "balance": to_arrow(np.select([is_blank, is_charged_off], [np.nan, 0], book.balance[cell])),
            "arrears": pc.if_else(is_unknown[cell], "XX", written),
            "status": pc.if_else(is_charged_off, "charge-off", pc.if_else(in_foreclosure, "foreclosure", "active")),
        }
    )


def _arrears(book: ServicerBook) -> tuple[Integers, Mask]:
    """In months, and where the house has been repossessed. Only one of an obligor's loans falls behind."""
    rng, borrowers, cases = book.rng, book.borrowers, book.cases
    slips = rng.random(book.balance.shape) < expit(MISS_LOG_ODDS + borrowers.risk[book.obligor, : book.months])
    arrears = slips.astype(int)
    arrears[:, 1:][slips[:, :-1] & (rng.random((len(slips), book.months - 1)) < 0.3)] = 2
    arrears[book.in_default | (book.time >= borrowers.last_month[book.obligor, None])] = 0

    second_falls_behind = (rng.random(len(borrowers.defaults.month)) < 0.3)[cases.default]
    is_behind = np.where(
        book.is_second[cases.account], second_falls_behind, ~(second_falls_behind & book.has_second[cases.account])
    )
    account, _, month, ending, end = (each[is_behind, None] for each in cases)
    is_sudden, cures = np.isin(ending, [Ending.SOLD, Ending.WRITTEN_OFF]), ending == Ending.CURE
    late = book.time - month + np.where(is_sudden, MONTHS_TO_DEFAULT - 1, MONTHS_TO_DEFAULT)
    last_late = np.where(cures, end - PROBATION - 1, end)
    dips_and_relapses = cures & (month < book.time) & (book.time == last_late - 1)
    late = np.where(dips_and_relapses, MONTHS_TO_DEFAULT - 1, late)
    np.maximum.at(arrears, account[:, 0], np.where(book.time <= last_late, late, 0))
    sales = (ending == Ending.FORECLOSURE)[:, 0]
    return arrears, book.during(account[sales, 0], end[sales, 0] - _MONTHS_REPOSSESSED, end[sales, 0])


def _lapses(book: ServicerBook) -> tuple[Mask, Mask]:
    """The months that are missing, and those with unknown arrears. They spare the months that date a default or
    its end, so that the truth can be recovered."""
    rng, cases, shape = book.rng, book.cases, book.balance.shape
    is_spared = book.during(cases.account, cases.month - 1, cases.month)
    is_spared |= book.during(cases.account, cases.end - PROBATION - 3, cases.end)
    is_spared |= book.time >= np.minimum(book.borrowers.last_month[book.obligor, None], book.months - 1)
    transferred = np.flatnonzero(rng.random(shape[0]) < TRANSFERRED)
    month = rng.integers(0, book.months, len(transferred))
    is_lost = book.during(transferred, month + 1, month + _MONTHS_LOST_IN_TRANSFER)
    is_lost |= rng.random(shape) < LOST_MONTHS
    return is_lost & ~is_spared, (rng.random(shape) < UNKNOWN_MONTHS) & ~is_spared


def true_pds(book: ServicerBook) -> pa.Table:
    month, account = np.nonzero((book.is_on_book & ~book.in_default).T)
    return pa.table(
        {
            "account": book.ids.take(account),
            "month": book.month_ends(book.time)[month],
            "true_pd": book.borrowers.true_pd()[book.obligor[account], month].round(6),
        }
    )
