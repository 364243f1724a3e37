"""The realistic book's recoveries and costs, and the true LGD of each default."""

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats, Integers
from baselcli.simulate.history.mortgages import (
    COSTS,
    sale_price,
)
from baselcli.simulate.history.servicer.accounts import Cases, ServicerBook
from baselcli.simulate.history.servicer.borrowers import Ending
from baselcli.tables import period_label, to_arrow

DISCOUNT_RATE, MERGED_WITHIN = 0.05, 9
"""The true LGD is discounted at this rate, and takes a default within so many months of a cure as the same one."""
INSURED_FROM_LTV, INSURED_SHARE = 0.9, 0.25
_RECOVERIES = ("payment", "sale", "insurance")


def workout_tables(book: ServicerBook) -> dict[str, pa.Table]:
    cases = Cases(*(each[book.cases.month < book.months] for each in book.cases))
    flows = _flows(book, cases)
    return {"cashflows": _ledger(book, cases, flows), "defaults": _true_defaults(book, cases, flows)}


def _flows(book: ServicerBook, cases: Cases) -> dict[str, tuple[Integers, Floats]]:
    """For each kind of amount, its month and size in each case, to the end of the workout."""
    rng, borrowers, size = book.rng, book.borrowers, len(cases.account)
    defaults, ead = borrowers.defaults, book.balance[cases.account, cases.month]
    value = borrowers.value[defaults.obligor, np.minimum(defaults.end, book.months - 1)]
    unemployment = borrowers.unemployment[defaults.obligor, defaults.month]
    price = sale_price(value, borrowers.investor[defaults.obligor], unemployment, rng)[cases.default]
    owed_ahead = np.where(book.is_second[cases.account], book.balance[cases.account - 1, cases.month], 0)
    is_foreclosed, is_sold = cases.ending == Ending.FORECLOSURE, cases.ending != Ending.CURE
    payment = np.where(is_foreclosed & (rng.random(size) < 0.3), 0.02 * ead, 0)
    sale = np.where(is_sold, np.clip(price - owed_ahead, 0, ead - payment), 0)
    is_insured = (borrowers.first_ltv[book.obligor[cases.account]] > INSURED_FROM_LTV) & is_foreclosed
    costs = np.where(is_foreclosed, COSTS * ead * rng.uniform(0.5, 1.5, size), 0)
    halfway = (cases.month + cases.end) // 2
    flows = {
        "payment": (cases.month + 2, payment),
        "sale": (cases.end, sale),
        "insurance": (cases.end, np.where(is_insured, INSURED_SHARE * (ead - payment - sale), 0)),
        "legal": (halfway, 0.6 * costs),
        "upkeep": (cases.end, 0.4 * costs),
        "advance": (halfway, np.where(is_foreclosed & (rng.random(size) < 0.2), 0.01 * ead, 0)),
    }
    return {name: (month, amount.round(2)) for name, (month, amount) in flows.items()}


def _ledger(book: ServicerBook, cases: Cases, flows: dict[str, tuple[Integers, Floats]]) -> pa.Table:
    """A row for each amount, dated by its month."""
    month, amount = map(np.concatenate, zip(*flows.values(), strict=True))
    account, kind = np.tile(cases.account, len(flows)), np.repeat(list(flows), len(cases.account))
    rows = np.flatnonzero((amount > 0) & (month < book.months))
    rows = rows[np.lexsort((account[rows], month[rows]))]
    labels = pa.array([period_label(book.first_month + step) for step in range(book.months)])
    amounts = {name: pa.array(amount[rows], mask=kind[rows] != name) for name in flows}
    return pa.table({"account": book.ids.take(account[rows]), "date": labels.take(month[rows]), **amounts})


def _true_defaults(book: ServicerBook, cases: Cases, flows: dict[str, tuple[Integers, Floats]]) -> pa.Table:
    def discounted(amount: Floats, month: Integers) -> Floats:
        return amount * (1 + DISCOUNT_RATE) ** (-month / 12)

    ead = book.balance[cases.account, cases.month]
    goes_on = np.zeros(len(ead), bool)
    goes_on[:-1] = (np.diff(cases.account) == 0) & (cases.month[1:] - cases.end[:-1] < MERGED_WITHIN)
    value = discounted(np.where((cases.ending == Ending.CURE) & ~goes_on, ead, 0), cases.end)
    for name, (month, amount) in flows.items():
        value += discounted(amount if name in _RECOVERIES else -amount, month)
    is_first = ~np.roll(goes_on, 1)
    lgd = np.full(len(ead), np.nan)
    lgd[is_first] = 1 - np.bincount(np.cumsum(is_first) - 1, value) / discounted(ead, cases.month)[is_first]
    return pa.table(
        {
            "account": book.ids.take(cases.account),
            "default_date": book.month_ends(cases.month),
            "ead": ead,
            "true_ending": pa.array([each.name.lower() for each in Ending]).take(cases.ending),
            "true_end_date": book.month_ends(cases.end),
            "true_lgd": to_arrow(lgd),
        }
    )
