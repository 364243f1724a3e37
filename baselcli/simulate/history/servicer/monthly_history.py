"""The realistic book's monthly history, with a servicer's codes and lapses, and its true PDs."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.links import expit
from baselcli.simulate.history.accounts import MONTHS_TO_DEFAULT
from baselcli.simulate.history.mortgage_model import MISSED_PAYMENT_LOG_ODDS, MISSING_SHARES
from baselcli.simulate.history.servicer.accounts import AccountDefaults, ServicerBook
from baselcli.simulate.history.servicer.borrowers import PROBATION_MONTHS, DefaultEnding
from baselcli.tables import to_arrow

MISSING_VALUE_CODES = {"fico": 9999, "dti": 999}
REPOSSESSED_CODE = "RA"
UNKNOWN_ARREARS_CODE = "XX"
UNKNOWN_ARREARS_SHARE = 0.003
LOST_MONTH_SHARE = 0.002
TRANSFERRED_SHARE = 0.01
"""This share of the accounts moves to another servicer once, and some months of their history are lost."""
BLANK_START_SHARE = 0.1
"""This share of the accounts has no balance in its first months."""
SECOND_MISSED_PAYMENT_RATE = 0.3
SECOND_LIEN_BEHIND_SHARE = 0.3
"""In this share of the defaults of obligors with two loans, it is the second lien that falls behind."""
_MONTHS_TO_FORECLOSURE = 4
_MONTHS_REPOSSESSED = 4
_MONTHS_LOST_IN_TRANSFER = 6
_BLANK_MONTHS = 2


def monthly_history(book: ServicerBook) -> pa.Table:
    """Return the history as the servicer records it, by month and then by account."""
    borrowers = book.borrowers
    arrears = _draw_short_delinquencies(book)
    defaults_in_arrears = _draw_loans_behind(book)
    _add_arrears_of_defaults(arrears, defaults_in_arrears, book.time)
    is_lost, is_unknown = _draw_lapses(book)
    starts_blank = _draw_blank_starts(book)
    coded_features = _draw_coded_features(book)

    month, account = np.nonzero((book.is_on_book & ~is_lost).T)
    obligor = book.obligor[account]
    age = borrowers.age[obligor, month]
    is_blank = starts_blank[account] & (age < _BLANK_MONTHS)
    is_charged_off = _months_charged_off(book)[account, month]
    balance = np.select([is_blank, is_charged_off], [np.nan, 0], book.balance[account, month])

    is_repossessed = _months_repossessed(book, defaults_in_arrears)[account, month]
    arrears_text = pc.if_else(is_repossessed, REPOSSESSED_CODE, pa.array(arrears[account, month]).cast(pa.string()))
    open_status = pc.if_else(_months_in_foreclosure(book)[account, month], "foreclosure", "active")
    obligor_ids = pc.binary_join_element_wise("B", book.batch.ids.filter(~book.is_second_lien), "")
    return pa.table(
        {
            "account": book.batch.ids.take(account),
            "obligor": obligor_ids.take(obligor),
            "month": book.batch.month_ends(book.time)[month],
            **borrowers.openings.location_columns(obligor),
            "occupancy": pc.if_else(borrowers.originations.is_investor[obligor], "investor", "owner"),
            "lien": pc.if_else(book.is_second_lien[account], "second", "first"),
            "age": age,
            "ltv": borrowers.ltv[obligor, month],
            **{name: values[obligor] for name, values in coded_features.items()},
            "unemployment": borrowers.unemployment[obligor, month],
            "balance": to_arrow(balance),
            "arrears": pc.if_else(is_unknown[account, month], UNKNOWN_ARREARS_CODE, arrears_text),
            "status": pc.if_else(is_charged_off, "charge-off", open_status),
        }
    )


def true_pd_table(book: ServicerBook) -> pa.Table:
    """Return the true PD of each performing account in each month."""
    month, account = np.nonzero((book.is_on_book & ~book.in_default).T)
    return pa.table(
        {
            "account": book.batch.ids.take(account),
            "month": book.batch.month_ends(book.time)[month],
            "true_pd": book.borrowers.true_pd()[book.obligor[account], month].round(6),
        }
    )


def _draw_short_delinquencies(book: ServicerBook) -> Integers:
    """Draw the months past due of performing accounts, which fall one or two months behind and then catch up."""
    risk_score = book.borrowers.risk_score[book.obligor, : book.months]
    misses = book.rng.random(book.balance.shape) < expit(MISSED_PAYMENT_LOG_ODDS + risk_score)
    misses_again = book.rng.random((book.batch.size, book.months - 1)) < SECOND_MISSED_PAYMENT_RATE
    arrears = misses.astype(int)
    arrears[:, 1:][misses[:, :-1] & misses_again] = 2
    arrears[book.in_default | (book.time >= book.last_month[:, None])] = 0
    return arrears


def _draw_loans_behind(book: ServicerBook) -> AccountDefaults:
    """Return the defaults that show as arrears. Only one of an obligor's loans falls behind."""
    defaults = book.defaults
    draws = book.rng.random(len(book.borrowers.defaults.month))
    second_lien_is_behind = draws[defaults.obligor_default] < SECOND_LIEN_BEHIND_SHARE
    first_lien_is_behind = ~(second_lien_is_behind & book.has_second_lien[defaults.account])
    return defaults.where(np.where(book.is_second_lien[defaults.account], second_lien_is_behind, first_lien_is_behind))


def _add_arrears_of_defaults(arrears: Integers, defaults: AccountDefaults, time: Integers) -> None:
    """Raise `arrears`, in place, to the months past due before and during each default."""
    default_month = defaults.month[:, None]
    ending = defaults.ending[:, None]
    end_month = defaults.end_month[:, None]
    # A loan is sold or written off before its arrears alone would make it a default.
    is_sudden = np.isin(ending, [DefaultEnding.SOLD, DefaultEnding.WRITTEN_OFF])
    months_past_due = time - default_month + np.where(is_sudden, MONTHS_TO_DEFAULT - 1, MONTHS_TO_DEFAULT)

    # Shortly before its probation, a loan that cures dips below the threshold of default and then relapses.
    cures = ending == DefaultEnding.CURE
    last_month_behind = np.where(cures, end_month - PROBATION_MONTHS - 1, end_month)
    dips = cures & (default_month < time) & (time == last_month_behind - 1)
    months_past_due = np.where(dips, MONTHS_TO_DEFAULT - 1, months_past_due)
    np.maximum.at(arrears, defaults.account, np.where(time <= last_month_behind, months_past_due, 0))


def _draw_lapses(book: ServicerBook) -> tuple[Mask, Mask]:
    """Draw the months that are missing from the history, and those whose arrears are unknown.

    Both spare the months that date a default or its end, so that the truth can be recovered.
    """
    defaults = book.defaults
    is_spared = book.mark_months(defaults.account, defaults.month - 1, defaults.month)
    is_spared |= book.mark_months(defaults.account, defaults.end_month - PROBATION_MONTHS - 3, defaults.end_month)
    is_spared |= book.time >= np.minimum(book.last_month[:, None], book.months - 1)

    transferred = np.flatnonzero(book.rng.random(book.batch.size) < TRANSFERRED_SHARE)
    transfer_month = book.rng.integers(0, book.months, len(transferred))
    is_lost = book.mark_months(transferred, transfer_month + 1, transfer_month + _MONTHS_LOST_IN_TRANSFER)
    is_lost |= book.rng.random(book.balance.shape) < LOST_MONTH_SHARE
    is_unknown = book.rng.random(book.balance.shape) < UNKNOWN_ARREARS_SHARE
    return is_lost & ~is_spared, is_unknown & ~is_spared


def _draw_blank_starts(book: ServicerBook) -> Mask:
    """Draw the accounts whose first balances are blank, among those that stay long enough to show a balance."""
    last_age = np.minimum(book.last_month, book.months - 1) - book.borrowers.openings.month[book.obligor]
    return (book.rng.random(book.batch.size) < BLANK_START_SHARE) & (last_age >= _BLANK_MONTHS)


def _draw_coded_features(book: ServicerBook) -> dict[str, Floats]:
    """Return each obligor's credit score and debt-to-income ratio, with a code where the value is missing."""
    features = {}
    for name, code in MISSING_VALUE_CODES.items():
        is_missing = book.rng.random(book.borrowers.size) < MISSING_SHARES[name]
        features[name] = np.where(is_missing, code, getattr(book.borrowers.originations, name))
    return features


def _months_in_foreclosure(book: ServicerBook) -> Mask:
    foreclosed = book.defaults.where(book.defaults.ending == DefaultEnding.FORECLOSURE)
    return book.mark_months(foreclosed.account, foreclosed.month + _MONTHS_TO_FORECLOSURE, foreclosed.end_month)


def _months_repossessed(book: ServicerBook, defaults_in_arrears: AccountDefaults) -> Mask:
    """Mark the last months before each forced sale, on the loan that is behind."""
    foreclosed = defaults_in_arrears.where(defaults_in_arrears.ending == DefaultEnding.FORECLOSURE)
    return book.mark_months(foreclosed.account, foreclosed.end_month - _MONTHS_REPOSSESSED, foreclosed.end_month)


def _months_charged_off(book: ServicerBook) -> Mask:
    """Mark the last month of each foreclosure and write-off."""
    losses = book.defaults.where(np.isin(book.defaults.ending, [DefaultEnding.FORECLOSURE, DefaultEnding.WRITTEN_OFF]))
    return book.mark_months(losses.account, losses.end_month, losses.end_month)
