"""The realistic book's recoveries and costs, and the true LGD of each default."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats, Integers
from baselcli.simulate.history.mortgage_model import draw_sale_prices, draw_workout_costs
from baselcli.simulate.history.servicer.accounts import AccountDefaults, ServicerBook
from baselcli.simulate.history.servicer.borrowers import DefaultEnding
from baselcli.tables import period_label, to_arrow

DISCOUNT_RATE = 0.05
"""The true LGD is discounted at this yearly rate."""
REDEFAULT_MONTHS = 9
"""For the true LGD, a default within so many months of a cure is the same default as the one before."""
INSURED_ABOVE_LTV = 0.9
INSURED_SHARE = 0.25
"""Mortgage insurance pays this share of what a foreclosure leaves unpaid."""
_RECOVERY_KINDS = ("payment", "sale", "insurance")


class _CashFlow(NamedTuple):
    """The month and the amount of one kind of cash flow in each default. The amount is 0 where there is none."""

    month: Integers
    amount: Floats


def workout_tables(book: ServicerBook) -> dict[str, pa.Table]:
    """Return the ledger of cash flows, and the table of defaults with their true endings and LGDs."""
    defaults = book.defaults.where(book.defaults.month < book.months)
    ead = book.balance[defaults.account, defaults.month]
    cash_flows = _draw_cash_flows(book, defaults, ead)
    true_defaults = {
        "account": book.batch.ids.take(defaults.account),
        "default_date": book.batch.month_ends(defaults.month),
        "ead": ead,
        "true_ending": pa.array([ending.name.lower() for ending in DefaultEnding]).take(defaults.ending),
        "true_end_date": book.batch.month_ends(defaults.end_month),
        "true_lgd": to_arrow(_true_lgd(defaults, ead, cash_flows)),
    }
    return {"cashflows": _ledger(book, defaults, cash_flows), "defaults": pa.table(true_defaults)}


def _draw_sale_proceeds(book: ServicerBook, defaults: AccountDefaults) -> Floats:
    """Draw the price of each obligor's house, and return what is left for each loan. The first lien is paid first."""
    borrowers = book.borrowers
    obligor = borrowers.defaults.obligor
    house_value = borrowers.house_value[obligor, np.minimum(borrowers.defaults.end_month, book.months - 1)]
    unemployment = borrowers.unemployment[obligor, borrowers.defaults.month]
    price = draw_sale_prices(house_value, borrowers.originations.is_investor[obligor], unemployment, book.rng)
    prior_claim = np.where(book.is_second_lien[defaults.account], book.balance[defaults.account - 1, defaults.month], 0)
    return price[defaults.obligor_default] - prior_claim


def _draw_cash_flows(book: ServicerBook, defaults: AccountDefaults, ead: Floats) -> dict[str, _CashFlow]:
    """Draw each kind of cash flow to the end of the workout, even where that lies past the end of the history."""
    is_foreclosed = defaults.ending == DefaultEnding.FORECLOSURE
    proceeds = _draw_sale_proceeds(book, defaults)
    makes_payment = is_foreclosed & (book.rng.random(len(ead)) < 0.3)
    costs = np.where(is_foreclosed, draw_workout_costs(ead, book.rng), 0)
    needs_advance = is_foreclosed & (book.rng.random(len(ead)) < 0.2)

    payment = np.where(makes_payment, 0.02 * ead, 0)
    sale = np.where(defaults.ending != DefaultEnding.CURE, np.clip(proceeds, 0, ead - payment), 0)
    is_insured = book.borrowers.originations.ltv[book.obligor[defaults.account]] > INSURED_ABOVE_LTV
    insurance = np.where(is_insured & is_foreclosed, INSURED_SHARE * (ead - payment - sale), 0)
    halfway = (defaults.month + defaults.end_month) // 2
    unrounded = {
        "payment": (defaults.month + 2, payment),
        "sale": (defaults.end_month, sale),
        "insurance": (defaults.end_month, insurance),
        "legal": (halfway, 0.6 * costs),
        "upkeep": (defaults.end_month, 0.4 * costs),
        "advance": (halfway, np.where(needs_advance, 0.01 * ead, 0)),
    }
    return {kind: _CashFlow(month, amount.round(2)) for kind, (month, amount) in unrounded.items()}


def _ledger(book: ServicerBook, defaults: AccountDefaults, cash_flows: dict[str, _CashFlow]) -> pa.Table:
    """Return a row for each cash flow within the history, dated by its month. Each kind has its own column."""
    month = np.concatenate([flow.month for flow in cash_flows.values()])
    amount = np.concatenate([flow.amount for flow in cash_flows.values()])
    account = np.tile(defaults.account, len(cash_flows))
    kind = np.repeat(list(cash_flows), len(defaults.account))

    rows = np.flatnonzero((amount > 0) & (month < book.months))
    rows = rows[np.lexsort((account[rows], month[rows]))]
    month_labels = pa.array([period_label(book.batch.first_month + step) for step in range(book.months)])
    amounts = {name: pa.array(amount[rows], mask=kind[rows] != name) for name in cash_flows}
    return pa.table({"account": book.batch.ids.take(account[rows]), "date": month_labels.take(month[rows]), **amounts})


def _discounted(amount: Floats, month: Integers) -> Floats:
    """Discount amounts to the first month of the history."""
    return amount * (1 + DISCOUNT_RATE) ** (-month / 12)


def _true_lgd(defaults: AccountDefaults, ead: Floats, cash_flows: dict[str, _CashFlow]) -> Floats:
    """Return `1 − discounted net recoveries / EAD`, where a lasting cure recovers the whole exposure.

    The cash flows of a re-default count towards the default before it, and its own LGD is NaN.
    """
    is_same_account = np.diff(defaults.account) == 0
    months_to_next_default = defaults.month[1:] - defaults.end_month[:-1]
    redefaults = np.zeros(len(ead), bool)
    redefaults[:-1] = is_same_account & (months_to_next_default < REDEFAULT_MONTHS)

    is_lasting_cure = (defaults.ending == DefaultEnding.CURE) & ~redefaults
    net_recovery = _discounted(np.where(is_lasting_cure, ead, 0), defaults.end_month)
    for kind, (month, amount) in cash_flows.items():
        net_recovery += _discounted(amount if kind in _RECOVERY_KINDS else -amount, month)

    is_first = ~np.roll(redefaults, 1)
    merged_recovery = np.bincount(np.cumsum(is_first) - 1, net_recovery)
    lgd = np.full(len(ead), np.nan)
    lgd[is_first] = 1 - merged_recovery / _discounted(ead, defaults.month)[is_first]
    return lgd
