"""The stages of IFRS 9, whose paragraphs are cited here.

A loan in stage 1 carries its 12-month expected credit loss (5.5.5). After a significant increase in credit risk (SICR)
it is in stage 2, and carries its lifetime loss (5.5.3). A loan in default is in stage 3.

Each argument may be one value, or a list or an array with an entry for each loan.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from baselcli.errors import InputError
from baselcli.formulas.arguments import NumberOrArray, checked_flags, checked_numbers, number_or_array
from baselcli.formulas.arrays import Floats, Integers, Mask

_TIE = 1e-9
"""A PD that has exactly doubled must not pass a limit of 2 by rounding."""
_WEIGHTING_ERROR = 1e-5
"""A PD that is weighted over scenarios may exceed 1 by this much, because the weights are rounded."""


class StageReason(IntEnum):
    """Why a loan is in its stage. Where several reasons hold, the first in this order is the loan's."""

    DEFAULTED = 0
    """The loan is flagged as in default."""
    DEFAULT_DAYS = 1
    """The loan is so far past due that it counts as in default (B5.5.37)."""
    GIVEN_STAGE_3 = 2
    """The bank's own records have the loan in stage 3."""
    POCI = 3
    """The loan was purchased or originated credit-impaired, so it never has a 12-month loss (5.5.13)."""
    BACKSTOP = 4
    """The loan is so far past due that a SICR is presumed (5.5.11)."""
    SICR = 5
    """The loan's PD has increased significantly since origination (5.5.9)."""
    WATCHLIST = 6
    """The loan meets a further condition of the bank's, such as forbearance."""
    SIMPLIFIED = 7
    """Every loan carries its lifetime loss, as trade receivables do (5.5.15)."""
    GIVEN_STAGE_2 = 8
    """The bank's own records have the loan in stage 2."""
    LOW_RISK = 9
    """The loan's PD has increased, but it is exempt because its credit risk is still low (5.5.10)."""
    NO_SICR = 10
    """None of the reasons above holds."""

    @property
    def stage(self) -> int:
        if self <= StageReason.GIVEN_STAGE_3:
            return 3
        return 2 if self <= StageReason.GIVEN_STAGE_2 else 1


STAGE_OF_REASON = np.array([reason.stage for reason in StageReason], np.int8)


def annualised_pd(pd_12m: Floats, months_left: Integers) -> Floats:
    """Return the 12-month PD at a yearly rate: `1 − (1 − PD)^(12/m)` for a loan that has only m < 12 months left.

    The PD of a loan's last months shrinks only because time passes (B5.5.11). It must be brought to a year before it is
    compared with a limit or an origination PD that covers 12 months.

    >>> annualised_pd(np.array([0.1, 0.1]), np.array([6, 24])).round(4).tolist()
    [0.19, 0.1]
    """
    pd = pd_12m.copy()
    is_short = months_left < 12
    pd[is_short] = 1 - np.maximum(1 - pd[is_short], 0) ** (12 / months_left[is_short])
    return pd


def has_low_risk(pd_12m: Floats, limit: float) -> Mask:
    """Return whether each yearly PD is below the limit of low credit risk (5.5.10). A PD at the limit is not."""
    return pd_12m * (1 + _TIE) < limit


def has_sicr(
    pd: ArrayLike, origination_pd: ArrayLike, *, ratio_limit: float = 2.0, min_increase: float = 0.0
) -> NumberOrArray:
    """Test for a significant increase in credit risk: `PD > ratio_limit · PD₀` and `PD − PD₀ ≥ min_increase`.

    The test is on the risk of default, and not on the loss (5.5.9). Both PDs must cover the same span: the life that
    is now left (B5.5.11), or 12 months where those may stand in (B5.5.13). IFRS 9 sets no limit; doubling is custom.
    A missing PD shows no increase.

    >>> has_sicr(0.05, 0.02)
    True
    >>> has_sicr([0.04, 0.05, 0.003], [0.02, 0.02, 0.001], min_increase=0.005).tolist()
    [False, True, False]
    """
    current = checked_numbers("pd", pd, high=1, tolerance=_WEIGHTING_ERROR)
    original = checked_numbers("origination_pd", origination_pd, high=1)
    limit = checked_numbers("ratio_limit", ratio_limit, low=1)
    is_large_ratio = current > limit * original * (1 + _TIE)
    is_large_step = current - original >= checked_numbers("min_increase", min_increase, high=1)
    return number_or_array(is_large_ratio & is_large_step)


def has_sicr_by_ratio(pd_ratio: ArrayLike, *, ratio_limit: float = 2.0) -> NumberOrArray:
    """Make the test of `has_sicr` on the ratio of today's PD to the PD that was expected at origination.

    >>> has_sicr_by_ratio([2, 2.1]).tolist()
    [False, True]
    """
    return number_or_array(checked_numbers("pd_ratio", pd_ratio) > checked_numbers("ratio_limit", ratio_limit, low=1))


def ifrs9_stage(
    days_past_due: ArrayLike,
    *,
    sicr: ArrayLike = False,
    defaulted: ArrayLike = False,
    poci: ArrayLike = False,
    watchlist: ArrayLike = False,
    low_risk: ArrayLike = False,
    simplified: ArrayLike = False,
    backstop_days: float = 30,
    default_days: float = 90,
    with_reason: bool = False,
) -> NumberOrArray:
    """Return the stage: 1, 2 or 3. `with_reason`, return the stage and the name of its `StageReason`.

    Stage 3 is for a loan that has `defaulted`, or is at least `default_days` past due (B5.5.37). Stage 2 is for one
    that is more than `backstop_days` past due (5.5.11), or has a `sicr` and is not of `low_risk` (5.5.10). It is also
    for a loan on the `watchlist`, for a performing `poci` loan, and for all loans under the `simplified` approach.

    >>> ifrs9_stage([0, 30, 31, 90]).tolist()
    [1, 1, 2, 3]
    >>> ifrs9_stage(0, sicr=has_sicr(0.05, 0.02), with_reason=True)
    (2, 'sicr')
    """
    reasons = stage_reasons(
        days_past_due,
        sicr=sicr,
        defaulted=defaulted,
        poci=poci,
        watchlist=watchlist,
        low_risk=low_risk,
        simplified=simplified,
        backstop_days=backstop_days,
        default_days=default_days,
    )
    stages = number_or_array(STAGE_OF_REASON[reasons].astype(int))
    if not with_reason:
        return stages
    names = np.array([reason.name.lower() for reason in StageReason])
    return stages, number_or_array(names[reasons])


def stage_reasons(
    days_past_due: ArrayLike,
    *,
    sicr: ArrayLike,
    defaulted: ArrayLike,
    poci: ArrayLike,
    watchlist: ArrayLike,
    low_risk: ArrayLike,
    simplified: ArrayLike,
    backstop_days: float,
    default_days: float,
    given_stage: ArrayLike = 1,
) -> Integers:
    """Return each loan's `StageReason` as a number. The other arguments are those of `ifrs9_stage`.

    No loan is put in a better stage than its `given_stage`, which is that of the bank's own records.
    """
    days = checked_numbers("days_past_due", days_past_due, low=-np.inf)
    is_flagged = checked_flags("defaulted", defaulted)
    if (np.isnan(days) & ~is_flagged).any():
        raise InputError("days_past_due is missing for a loan that has not defaulted. Give 0 if it is not past due.")
    has_increased = checked_flags("sicr", sicr)
    conditions = {
        StageReason.DEFAULTED: is_flagged,
        StageReason.DEFAULT_DAYS: days >= checked_numbers("default_days", default_days),
        StageReason.GIVEN_STAGE_3: np.equal(given_stage, 3),
        StageReason.POCI: checked_flags("poci", poci),
        StageReason.BACKSTOP: days > checked_numbers("backstop_days", backstop_days),
        StageReason.SICR: has_increased & ~checked_flags("low_risk", low_risk),
        StageReason.WATCHLIST: checked_flags("watchlist", watchlist),
        StageReason.SIMPLIFIED: checked_flags("simplified", simplified),
        StageReason.GIVEN_STAGE_2: np.equal(given_stage, 2),
        StageReason.LOW_RISK: has_increased,
    }
    return np.select(list(conditions.values()), list(conditions), StageReason.NO_SICR)
