"""Capital under the internal ratings-based (IRB) approach: correlation, maturity, floors and the risk weight.

Each argument may be one value, or a list or an array with an entry for each exposure. Rates are fractions, so 1% is
0.01. An `asset_class` is corporate, sovereign, bank, residential_mortgage, qrre or other_retail. A `regime` is basel3
(final Basel III) or basel2. A bare paragraph is of Basel II, and CRE is the Basel Framework. The regulatory numbers are
in `irb_parameters`. N is the standard normal distribution function, and G is its inverse.
"""

from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from baselcli.errors import InputError
from baselcli.formulas import irb_parameters as parameters
from baselcli.formulas.arguments import (
    NumberOrArray,
    checked_choice,
    checked_codes,
    checked_flags,
    checked_numbers,
    number_or_array,
)
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.irb_parameters import ASSET_CLASSES, Regime
from baselcli.formulas.one_factor import default_rate_quantile

ASSET_CLASS_NAMES = list(ASSET_CLASSES)
COLLATERAL_NAMES = [*parameters.SECURED_LGD_FLOORS, "none", "unsecured"]
"""An asset class or a kind of collateral may also be given by its place in these lists, which is faster."""


def risk_weight(
    pd: ArrayLike,
    lgd: ArrayLike,
    asset_class: ArrayLike = "corporate",
    maturity: ArrayLike | None = None,
    regime: Regime = "basel3",
    *,
    turnover: ArrayLike | None = None,
    financial: ArrayLike = False,
    transactor: ArrayLike = False,
    collateral: ArrayLike | None = None,
    secured_share: ArrayLike = 1.0,
    foundation: bool = False,
    elbe: ArrayLike | None = None,
    floors: bool = True,
    scaling: float | None = None,
) -> NumberOrArray:
    """Return the risk weight, `12.5·K`, where 1 is 100% (272; CRE31.5). Times the EAD, it gives the RWA.

    The PD and the LGD are first raised to `pd_floor` and `lgd_floor`, unless `floors` is False. K is then the
    `capital_requirement`, at the `asset_correlation` and the `effective_maturity`. Those functions explain the other
    arguments. K is multiplied by `scaling`, which is by default 1.06 under Basel II (44), and otherwise 1.

    A PD of 1 marks an exposure in default. It has `K = max(0, LGD − ELBE)` (272; CRE31.3), where `elbe` is the best
    estimate of its expected loss, and by default the LGD. Under the foundation approach K is 0, whatever the ELBE
    (CRE35.3). That approach applies to non-retail exposures if `foundation` is True, and wherever `needs_foundation`.

    Costs can take an LGD above 1, so one of up to 2 is accepted.

    >>> round(risk_weight(0.01, 0.45), 4)
    0.9232
    >>> risk_weight([0.01, 0.02], 0.25, "residential_mortgage").round(4).tolist()
    [0.3133, 0.4885]
    """
    pds = checked_numbers("pd", pd, high=1)
    lgds = _checked_lgds("lgd", lgd)
    classes = _class_codes(asset_class)
    if floors:
        pds = np.maximum(pds, pd_floor(classes, regime, transactor=transactor))
        lowest_lgd = lgd_floor(
            classes, regime, collateral=collateral, secured_share=secured_share, foundation=foundation
        )
        lgds = np.maximum(lgds, lowest_lgd)
    correlation = asset_correlation(pds, classes, regime, turnover=turnover, financial=financial)
    is_foundation = needs_foundation(classes, regime, turnover=turnover, financial=financial)
    is_foundation = is_foundation | (foundation & is_non_retail(classes))
    weights = risk_weight_after_floors(
        pds,
        lgds,
        correlation,
        maturity=np.where(has_maturity_adjustment(classes), effective_maturity(maturity), np.nan),
        elbe=np.where(is_foundation, np.nan, _checked_lgds("elbe", elbe)),
        scaling=scaling_factor(regime, scaling),
    )
    return number_or_array(weights)


def risk_weight_after_floors(
    pd: Floats, lgd: Floats, correlation: Floats, maturity: Floats, elbe: Floats, scaling: float
) -> Floats:
    """Take the last step of `risk_weight`, on arrays. `maturity` is NaN where no maturity adjustment applies.

    `elbe` is NaN where there is none, as under the foundation approach. No argument is checked.
    """
    performing = scaling * _capital_requirement(pd, lgd, correlation, maturity)
    in_default = np.maximum(lgd - _loss_in_default(lgd, elbe), 0)  # This is not scaled: CRR 153(1)(ii).
    return parameters.RWA_PER_CAPITAL * np.where(pd == 1, in_default, performing)


def expected_loss_rate(pd: Floats, lgd: Floats, elbe: Floats) -> Floats:
    """Return `PD·LGD`, or the ELBE for an exposure in default (CRE35.3). The PD and the LGD are the floored ones."""
    return np.where(pd == 1, _loss_in_default(lgd, elbe), pd * lgd)


def _loss_in_default(lgd: Floats, elbe: Floats) -> Floats:
    return np.where(np.isnan(elbe), lgd, elbe)


def needs_foundation(
    classes: Integers, regime: Regime, *, turnover: ArrayLike | None = None, financial: ArrayLike = False
) -> Mask:
    """Mark the exposures for which Basel III bars a bank's own LGD and EAD (CRE30.34).

    They are those to banks, to other `financial` institutions, and to corporates with a `turnover` above EUR 500
    million.
    """
    is_large = checked_numbers("turnover", turnover) > parameters.MAX_AIRB_TURNOVER
    is_barred_corporate = _is_class(classes, "corporate") & (is_large | checked_flags("financial", financial))
    return (_is_class(classes, "bank") | is_barred_corporate) & (regime == "basel3")


def is_non_retail(classes: Integers) -> Mask:
    """Mark the exposures to corporates, sovereigns and banks, which alone have a foundation approach."""
    return _is_class(classes, "corporate", "sovereign", "bank")


def is_unsecured_supervisory_lgd(lgd: Floats, classes: Integers, regime: Regime, is_financial: Mask) -> Mask:
    """Mark the LGDs that the foundation approach gives to a senior or a subordinated claim without collateral."""
    has_lower_lgd = _is_class(classes, "corporate") & ~is_financial & (regime == "basel3")
    is_senior = np.isclose(lgd, parameters.SENIOR_LGD)
    is_senior |= has_lower_lgd & np.isclose(lgd, parameters.SENIOR_CORPORATE_LGD)
    return is_senior | np.isclose(lgd, parameters.SUBORDINATED_LGD)


def scaling_factor(regime: Regime, scaling: float | None = None) -> float:
    """Return the factor on the risk weight: `scaling` if it is given, and otherwise that of the regime."""
    checked_choice("regime", regime, get_args(Regime))
    if scaling is None:
        return parameters.SCALING[regime]
    if not scaling > 0:
        raise InputError(f"scaling is {scaling:g}, but it must be above 0.")
    if scaling > parameters.MAX_SCALING:
        raise InputError(f"scaling is {scaling:g}, which looks like a percentage. Give a factor, as in 1.06.")
    return scaling


def capital_requirement(
    pd: ArrayLike, lgd: ArrayLike, correlation: ArrayLike, maturity: ArrayLike | None = None
) -> NumberOrArray:
    """Return K, the capital for each unit of a performing exposure, at an asset correlation R (272; CRE31.5).

        K = LGD · (N((G(PD) + √R·G(0.999)) / √(1 − R)) − PD) · maturity adjustment

    The first term is Vasicek's default rate in the worst year of a thousand. Without a `maturity`, as for retail
    exposures, there is no maturity adjustment. No floor is applied, but K is never below 0.

    >>> round(capital_requirement(0.01, 0.45, asset_correlation(0.01), maturity=2.5), 5)
    0.07385
    """
    pds = checked_numbers("pd", pd, high=1)
    lgds = _checked_lgds("lgd", lgd)
    correlations = checked_numbers("correlation", correlation, high=1)
    if (correlations == 1).any():
        raise InputError("correlation must be below 1.")
    return number_or_array(_capital_requirement(pds, lgds, correlations, checked_numbers("maturity", maturity)))


def _capital_requirement(pd: Floats, lgd: Floats, correlation: Floats, maturity: Floats) -> Floats:
    stressed_pd = default_rate_quantile(pd, correlation, parameters.CONFIDENCE)
    adjustment = np.where(np.isnan(maturity), 1, maturity_adjustment(pd, maturity))
    return np.maximum(lgd * (stressed_pd - pd) * adjustment, 0)


def asset_correlation(
    pd: ArrayLike,
    asset_class: ArrayLike = "corporate",
    regime: Regime = "basel3",
    *,
    turnover: ArrayLike | None = None,
    financial: ArrayLike = False,
) -> NumberOrArray:
    """Return the asset correlation R. With `w(k) = (1 − e^(−k·PD)) / (1 − e^(−k))`, it is:

        corporate, sovereign, bank   0.12·w(50) + 0.24·(1 − w(50))    272; CRE31.5
        residential_mortgage         0.15                             328; CRE31.14
        qrre                         0.04                             329; CRE31.15
        other_retail                 0.03·w(35) + 0.16·(1 − w(35))    330; CRE31.16

    A corporate whose `turnover` S is below EUR 50 million is an SME. Its R is lower by `0.04·(1 − (S − 5)/45)`, with S
    in millions and at least 5 (273; CRE31.8). Under Basel III, a corporate or a bank that is a large or unregulated
    `financial` institution has 1.25 times R instead (CRE31.7).

    >>> round(asset_correlation(0.01), 4)
    0.1928
    >>> round(asset_correlation(0.01, turnover=5), 4)
    0.1528
    """
    pds = checked_numbers("pd", pd, high=1)
    classes = _class_codes(asset_class)
    at_0 = _by_class("correlation_at_0", classes)
    at_1 = _by_class("correlation_at_1", classes)
    decay = _by_class("decay", classes)
    correlation = at_0 + (at_1 - at_0) * np.expm1(-decay * pds) / np.expm1(-decay)

    sales = checked_numbers("turnover", turnover)
    lowest, highest = parameters.MIN_SME_TURNOVER, parameters.MAX_SME_TURNOVER
    is_financial = has_financial_multiplier(classes, regime, financial)
    is_sme = is_sized_by_turnover(classes, is_financial) & (sales < highest)
    sme_reduction = parameters.SME_REDUCTION * (highest - np.maximum(sales, lowest)) / (highest - lowest)
    correlation = np.where(is_sme, correlation - sme_reduction, correlation)
    return number_or_array(np.where(is_financial, parameters.FINANCIAL_MULTIPLIER * correlation, correlation))


def has_financial_multiplier(classes: Integers, regime: Regime, financial: ArrayLike) -> Mask:
    """Mark the exposures whose correlation is raised because they are to financial institutions."""
    checked_choice("regime", regime, get_args(Regime))
    return checked_flags("financial", financial) & _is_class(classes, "corporate", "bank") & (regime == "basel3")


def is_sized_by_turnover(classes: Integers, is_financial: Mask) -> Mask:
    """Mark the exposures that get the SME adjustment if their turnover is low enough."""
    return _is_class(classes, "corporate") & ~is_financial


def maturity_adjustment(pd: ArrayLike, maturity: ArrayLike = parameters.DEFAULT_MATURITY) -> NumberOrArray:
    """Return `(1 + (M − 2.5)·b) / (1 − 1.5·b)`, where `b = (0.11852 − 0.05478·ln(PD))²` (272; CRE31.5).

    The maturity M is in years, and is taken as it is: see `effective_maturity` for its floor and cap. The formula has
    a pole at a PD of 0.0003%, so a PD below 0.001% gets the adjustment of 0.001%.

    >>> maturity_adjustment(0.01, [1, 2.5, 5]).round(4).tolist()
    [1.0, 1.2598, 1.6928]
    """
    pds = np.maximum(checked_numbers("pd", pd, high=1), parameters.MIN_PD_FOR_MATURITY)
    years = checked_numbers("maturity", maturity)
    constant, slope = parameters.MATURITY_SLOPE
    b = (constant - slope * np.log(pds)) ** 2
    return number_or_array((1 + (years - 2.5) * b) / (1 - 1.5 * b))


def effective_maturity(maturity: ArrayLike | None) -> NumberOrArray:
    """Return the maturity held between 1 and 5 years (320; CRE32.46), or 2.5 where it is missing (318; CRE32.44).

    >>> effective_maturity([0.5, 3, 30, None]).tolist()
    [1.0, 3.0, 5.0, 2.5]
    """
    years = checked_numbers("maturity", maturity)
    years = np.where(np.isnan(years), parameters.DEFAULT_MATURITY, years)
    return number_or_array(np.clip(years, parameters.MIN_MATURITY, parameters.MAX_MATURITY))


def has_maturity_adjustment(classes: Integers) -> Mask:
    """Mark the exposures whose capital depends on their maturity, which are all but the retail ones."""
    return _by_class("has_maturity", classes) == 1


def pd_floor(
    asset_class: ArrayLike = "corporate", regime: Regime = "basel3", *, transactor: ArrayLike = False
) -> NumberOrArray:
    """Return the lowest PD that may be used: 0.03% under Basel II (285, 331), and 0.05% under Basel III (CRE32.4).

    Sovereigns have no floor. Under Basel III, QRRE has 0.10% unless the borrower is a `transactor` (CRE32.58).

    >>> pd_floor("qrre", transactor=[False, True]).tolist()
    [0.001, 0.0005]
    """
    checked_choice("regime", regime, get_args(Regime))
    classes = _class_codes(asset_class)
    is_transactor = checked_flags("transactor", transactor) & _is_class(classes, "qrre") & (regime == "basel3")
    floor = _by_class(f"pd_floor_{regime}", classes)
    return number_or_array(np.where(is_transactor, parameters.TRANSACTOR_PD_FLOOR, floor))


def lgd_floor(
    asset_class: ArrayLike = "corporate",
    regime: Regime = "basel3",
    *,
    collateral: ArrayLike | None = None,
    secured_share: ArrayLike = 1.0,
    foundation: bool = False,
) -> NumberOrArray:
    """Return the lowest LGD that may be used (266; CRE32.16, 32.58).

    Under Basel III, corporate and other retail exposures have a lower floor on the `secured_share` that `collateral`
    covers after haircuts. Their floor is `share · secured floor + (1 − share) · unsecured floor` (CRE32.17, 32.59).
    The collateral is financial, receivables, real_estate, other_physical or none. Under the `foundation` approach a
    corporate LGD is a supervisory value, to which no floor applies.

    >>> round(lgd_floor("corporate", collateral="real_estate", secured_share=0.4), 4)
    0.19
    """
    checked_choice("regime", regime, get_args(Regime))
    classes = _class_codes(asset_class)
    floor = _by_class(f"lgd_floor_{regime}", classes)
    if collateral is not None:
        kinds = checked_codes("collateral", collateral, COLLATERAL_NAMES, if_missing="none")
        share = checked_numbers("secured_share", secured_share, high=1)
        secured_floor = np.array([parameters.SECURED_LGD_FLOORS.get(name, np.nan) for name in COLLATERAL_NAMES])[kinds]
        is_secured = has_secured_floor(classes, kinds) & (regime == "basel3")
        floor = np.where(is_secured, share * secured_floor + (1 - share) * floor, floor)
    if foundation:
        floor = np.where(_is_class(classes, "corporate"), 0, floor)
    return number_or_array(floor)


def has_secured_floor(classes: Integers, collateral: Integers) -> Mask:
    """Mark the exposures whose collateral lowers their LGD floor under Basel III."""
    return (collateral < len(parameters.SECURED_LGD_FLOORS)) & _is_class(classes, "corporate", "other_retail")


def ead_floor(
    drawn: ArrayLike,
    undrawn: ArrayLike,
    asset_class: ArrayLike = "corporate",
    regime: Regime = "basel3",
    *,
    standardised_ccf: ArrayLike | None = None,
) -> NumberOrArray:
    """Return the lowest EAD that a bank may estimate for a credit line: `drawn + 0.5 · standardised CCF · undrawn`.

    That is the rule of Basel III (CRE32.36, 32.64). For sovereigns, and under Basel II (474), the floor is the drawn
    amount. The standardised credit conversion factor (CCF) is by default 10% for QRRE, and otherwise 40%.

    >>> ead_floor(600, 400)
    680.0
    """
    checked_choice("regime", regime, get_args(Regime))
    classes = _class_codes(asset_class)
    stated_ccf = checked_numbers("standardised_ccf", standardised_ccf, high=1)
    class_ccf = np.where(_is_class(classes, "qrre"), parameters.CANCELLABLE_CCF, parameters.COMMITMENT_CCF)
    ccf = np.where(np.isnan(stated_ccf), class_ccf, stated_ccf)
    share = parameters.EAD_FLOOR_SHARE[regime] * ~_is_class(classes, "sovereign")
    return number_or_array(checked_numbers("drawn", drawn) + share * ccf * checked_numbers("undrawn", undrawn))


def _checked_lgds(name: str, values: ArrayLike | None) -> Floats:
    lgds = checked_numbers(name, values)
    if (lgds > parameters.MAX_LGD).any():
        raise InputError(
            f"{name} holds {np.nanmax(lgds):g}, which looks like a percentage. Give a fraction, as in 0.45 for 45%."
        )
    return lgds


def _class_codes(asset_class: ArrayLike) -> Integers:
    return checked_codes("asset_class", asset_class, ASSET_CLASS_NAMES)


def _by_class(parameter: str, classes: Integers) -> Floats:
    """Return one field of `ClassParameters` for each exposure."""
    return np.array([getattr(numbers, parameter) for numbers in ASSET_CLASSES.values()], float)[classes]


def _is_class(classes: Integers, *names: str) -> Mask:
    """Mark the exposures that are in one of the named asset classes."""
    return np.array([name in names for name in ASSET_CLASSES])[classes]
