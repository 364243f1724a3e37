"""Notes on what the IRB calculation assumed, and warnings of inputs that the rules bar or that look wrong."""

from collections.abc import Mapping

from baselcli.errors import counted
from baselcli.formulas.irb_parameters import DEFAULT_MATURITY, MAX_AIRB_TURNOVER, MIN_PD_FOR_MATURITY
from baselcli.notices import Notice, NoticeLog, warning
from baselcli.specs import unused_option

LONG_MATURITY = 10
"""If most maturities reach this, they are probably not in years."""
LARGE_TURNOVER = 1_000
"""If most turnovers reach this, they are probably not in millions."""
HUGE_TURNOVER = 1_000_000
"""A single turnover above this puts the unit in doubt."""
MIN_USUAL_SCALING = 0.5
MAX_USUAL_SCALING = 2.0
_FOUNDATION_SCOPE = (
    "That approach applies with --foundation and, under Basel III, to banks, financial institutions and corporates "
    f"with sales above EUR {MAX_AIRB_TURNOVER:g} million (CRE30.34)."
)


def irb_notices(counts: Mapping[str, int]) -> list[Notice]:
    """Return the notices for the loans that `IrbCalculator.weigh` counted, once those counts are added up."""
    return [*_assumptions(counts), *_overruled_flags(counts), *_foundation_warnings(counts), *_doubtful_units(counts)]


def scaling_warnings(scaling: float | None) -> list[Notice]:
    """Warn of a scaling factor that is far from 1, such as 0.06 for a surcharge of 6%."""
    if scaling is None or MIN_USUAL_SCALING <= scaling <= MAX_USUAL_SCALING:
        return []
    text = f"--scaling multiplies every risk weight by {scaling:g}. A factor of 1.06 adds 6%, and 1 adds nothing."
    return [warning("unusual_scaling", text)]


def _assumptions(counts: Mapping[str, int]) -> NoticeLog:
    log = NoticeLog()
    if loans := counts["without_maturity"]:
        log.note("maturity_assumed", f"{counted(loans, 'loan')} without a maturity, given {DEFAULT_MATURITY} years.")
    if loans := counts["sme"]:
        log.note("sme_adjustment", f"{counted(loans, 'loan')} given the SME adjustment.")
    if loans := counts["defaulted"]:
        log.note("defaulted_exposures", f"{counted(loans, 'loan')} in default.")
    if loans := counts["without_elbe"]:
        log.warn(
            "default_without_elbe",
            f"{counted(loans, 'loan')} in default without an ELBE, so the LGD is the expected loss and no capital is "
            "held. Give the best estimate of their loss with --elbe.",
        )
    if loans := counts["lgd_above_one"]:
        log.note("lgds_above_one", f"{counted(loans, 'loan')} with an LGD above 100%, which is used as it stands.")
    if loans := counts["tiny_pd"]:
        log.warn(
            "pd_too_low_for_maturity_adjustment",
            f"{counted(loans, 'loan')} with a PD below {MIN_PD_FOR_MATURITY:g}, where the maturity adjustment breaks "
            "down; it is taken at that PD.",
        )
    return log


def _overruled_flags(counts: Mapping[str, int]) -> NoticeLog:
    log = NoticeLog()
    if loans := counts.get("unflagged_pd_of_one"):
        log.warn(
            "unflagged_pd_of_one",
            f"{counted(loans, 'loan')} with a PD of 1 that --defaulted does not flag. A PD of 1 is read as a default, "
            "so correct the flag or the PD.",
        )
    misplaced = []
    if loans := counts.get("financial_in_other_class"):
        misplaced.append(f"--financial flags {counted(loans, 'loan')} outside the corporate and bank classes")
    if loans := counts.get("transactor_in_other_class"):
        misplaced.append(f"--transactor flags {counted(loans, 'loan')} outside the qrre class")
    if misplaced:
        log.note("flag_outside_its_class", f"{', and '.join(misplaced)}. The flag changes nothing there.")
    return log


def _foundation_warnings(counts: Mapping[str, int]) -> NoticeLog:
    log = NoticeLog()
    if loans := counts["own_lgd"]:
        log.warn(
            "own_lgd_under_foundation",
            f"{counted(loans, 'loan')} under the foundation approach with an LGD that seems to be an own estimate. "
            f"It is used as it stands. {_FOUNDATION_SCOPE} Its LGD for a senior unsecured claim is 45%, or under "
            "Basel III 40% for a non-financial corporate. Give such LGDs to `capital --foundation`.",
        )
    if loans := counts["own_ead"]:
        log.warn(
            "own_ead_under_foundation",
            f"{counted(loans, 'loan')} under the foundation approach with a model's EAD, which is used as it stands. "
            f"{_FOUNDATION_SCOPE} Give an exposure at the supervisory conversion factors with --ead.",
        )
    if loans := counts["elbe_set_aside"]:
        log.warn(
            "elbe_under_foundation",
            f"--elbe is not used in the capital of {counted(loans, 'loan')} in default under the foundation approach, "
            f"whose RWA is 0 and whose regulatory expected loss is the LGD (CRE35.3). {_FOUNDATION_SCOPE}",
        )
    if counts.get("changed_by_foundation") == 0:
        reason = (
            "on this book, as it only lifts the Basel III floor under corporate LGDs, and sets aside the ELBE of "
            "non-retail loans in default"
        )
        log.add(unused_option("foundation", reason))
    return log


def _doubtful_units(counts: Mapping[str, int]) -> NoticeLog:
    log = NoticeLog()
    if loans := counts["huge_turnover"]:
        log.warn(
            "turnover_not_in_millions",
            f"{counted(loans, 'loan')} with a turnover above a million. It is read in EUR millions; check the unit.",
        )
    if counts["long_maturity"] > counts["with_maturity"] / 2:
        log.warn(
            "maturity_not_in_years",
            f"{counts['long_maturity']:,} of {counted(counts['with_maturity'], 'loan')} with a maturity of "
            f"{LONG_MATURITY} or more. It is read in years; is it in months or days?",
        )
    if counts["large_turnover"] > counts["with_turnover"] / 2 and not counts["huge_turnover"]:
        log.warn(
            "turnover_not_in_millions",
            f"{counts['large_turnover']:,} of {counted(counts['with_turnover'], 'loan')} with a turnover of "
            f"{LARGE_TURNOVER:,} or more. It is read in EUR millions; is it in thousands?",
        )
    return log
