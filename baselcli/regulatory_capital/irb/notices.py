"""Notes on what the IRB calculation assumed, and warnings of inputs that seem to be in the wrong unit."""

from collections.abc import Mapping

from baselcli.errors import counted
from baselcli.formulas.irb_parameters import DEFAULT_MATURITY, MIN_PD_FOR_MATURITY
from baselcli.notices import Notice, NoticeLog

LONG_MATURITY = 10
"""If most maturities reach this, they are probably not in years."""
LARGE_TURNOVER = 1_000
"""If most turnovers reach this, they are probably not in millions."""
HUGE_TURNOVER = 1_000_000
"""A single turnover above this puts the unit in doubt."""


def irb_notices(counts: Mapping[str, int]) -> list[Notice]:
    """Return the notices for the loans that `IrbCalculator.weigh` counted, once those counts are added up."""
    return [*_assumptions(counts), *_doubtful_units(counts)]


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
            f"{counted(loans, 'loan')} in default without --elbe, so the LGD is the expected loss and no capital is "
            "held.",
        )
    if loans := counts["tiny_pd"]:
        log.warn(
            "pd_too_low_for_maturity_adjustment",
            f"{counted(loans, 'loan')} with a PD below {MIN_PD_FOR_MATURITY:g}, where the maturity adjustment breaks "
            "down; it is taken at that PD.",
        )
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
