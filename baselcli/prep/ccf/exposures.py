"""The drawn amount and the limit of each credit line before its default, and its exposure at that default."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.history import Accounts, DefaultSignal, UncertainDefaults
from baselcli.prep.ccf.spec import CcfSpec
from baselcli.tables import RowValues


class CreditLineDefaults(NamedTuple):
    """The values that are written for each default. A credit balance counts as a drawn amount of 0."""

    number: Array
    """The default's number among those of its account, counted from 1."""
    default_date: Array
    """The date of the first snapshot in default, in days since 1970."""
    months_before: Array
    """The months from the reference row to the default."""
    drawn: Floats
    limit: Floats
    ead: Floats
    limit_at_default: Floats


class CcfCounts(NamedTuple):
    """The numbers of defaults that were found, left out or treated by a special rule. They add up over buckets."""

    defaults: int
    left_out: dict[str, int]
    """The number of defaults that are left out for each reason. Each counts under the first reason that applies."""
    cases: dict[str, int]
    """The number of the kept defaults in each special case. One default can be in several."""

    @property
    def kept(self) -> int:
        return self.defaults - sum(self.left_out.values())


def find_exposures(
    spec: CcfSpec, first_month: int, folder: Path, accounts: Accounts
) -> tuple[str, CcfCounts, UncertainDefaults]:
    """Write the `CreditLineDefaults` of one bucket against their reference rows. `first_month` is that of the file."""
    start = accounts.default_spells.start
    reference = accounts.reference_rows(spec.horizon)
    balances = accounts.column("drawn")
    limits = accounts.column("limit")

    drawn = accounts.last_known(balances, reference)
    limit = accounts.last_known(limits, reference)
    balance_at_default = accounts.last_known(balances, start)
    balance_month_before = accounts.last_known(balances, np.maximum(start - 1, 0))
    fell_to_zero = (balance_at_default == 0) & (balance_month_before > 0)
    is_written_off = fell_to_zero & _zero_means_written_off(spec, accounts.signals[start])
    defaults = CreditLineDefaults(
        number=accounts.default_numbers(),
        default_date=accounts.column("day", start),
        months_before=accounts.months[start] - accounts.months[reference],
        drawn=np.maximum(drawn, 0),
        limit=limit,
        ead=np.maximum(np.where(is_written_off, balance_month_before, balance_at_default), 0),
        limit_at_default=accounts.last_known(limits, start),
    )

    is_too_close = defaults.months_before < spec.horizon
    is_too_far = defaults.months_before > spec.horizon
    kept, left_out = _leave_out(
        len(start),
        already_in_default=~accounts.continues[start],
        # An account that is there when the file starts is not young: its reference month is just out of sight.
        before_history=is_too_close & (accounts.months[reference] == first_month),
        without_amounts=np.isnan(drawn) | np.isnan(limit),
        not_at_horizon=(is_too_close | is_too_far) & spec.exact_horizon,
    )
    special_cases = {
        "younger_than_horizon": is_too_close,
        "reference_month_missing": is_too_far,
        "repeat_defaults": accounts.default_spells.is_repeat,
        "late_at_reference": accounts.arrears[reference] >= DAYS_IN_MONTH,
        "amount_from_another_month": np.isnan(balances[reference] + limits[reference] + balances[start]),
        "credit_balances": (drawn < 0) | (balance_at_default < 0),
        "written_off": is_written_off,
        "repaid_at_default": fell_to_zero & ~is_written_off,
        "limit_raised": defaults.limit_at_default > limit,
        "limit_cut": defaults.limit_at_default < limit,
        "no_undrawn": defaults.drawn >= limit,
    }
    case_counts = {case: int((kept & applies).sum()) for case, applies in special_cases.items()}

    positions = accounts.column("position", reference[kept])
    file = RowValues.write(folder, positions, [column[kept] for column in defaults])
    return file, CcfCounts(len(start), left_out, case_counts), UncertainDefaults.of(accounts)


def _zero_means_written_off(spec: CcfSpec, signals: Array) -> Mask:
    """Mark the defaults at which a balance of 0 is a write-off: by `--zero-balance`, or else by a status or a code."""
    if spec.zero_balance:
        return np.full(len(signals), spec.zero_balance == "written-off")
    return (signals == DefaultSignal.EVENT) & bool(spec.status or spec.arrears_codes)


def _leave_out(defaults: int, **reasons: Mask) -> tuple[Mask, dict[str, int]]:
    """Apply the reasons in turn. Return which defaults are kept, and how many each reason has left out."""
    kept = np.ones(defaults, bool)
    left_out = {}
    for reason, applies in reasons.items():
        left_out[reason] = int((kept & applies).sum())
        kept &= ~applies
    return kept, left_out
