"""PDs for grades with few defaults, by Pluto and Tasche's most prudent estimate.

That estimate pools each grade with all worse ones, and takes the upper confidence bound of the pool's default rate.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from baselcli.errors import counted, listed
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.one_factor import most_prudent_pds
from baselcli.model import Calibration, conservative_pd
from baselcli.notices import Notice, note, warning
from baselcli.sample import MeanComparison

MAX_POOLED_DEFAULTS = 20
"""A pool with more defaults is no low-default portfolio, so raising a PD by it gets a warning. A grade with more
defaults of its own has a measured PD, above which no better grade is raised."""


def pluto_tasche_pds(
    outcomes: Sequence[MeanComparison], is_performing: Mask, confidence: float, asset_correlation: float
) -> Floats:
    """Return the most prudent PD of each grade, best grade first. It is NaN where the pool has no outcomes.

    A grade that means default is left out of every pool, because its loans were not at risk.
    """
    loans = np.array([outcome.effective_n for outcome in outcomes]) * is_performing
    defaults = np.array([outcome.effective_defaults for outcome in outcomes]) * is_performing
    bounds = np.array(most_prudent_pds(loans, defaults, confidence, asset_correlation))
    return np.where(_pooled_with_worse_grades(loans) > 0, bounds, np.nan)


def raise_low_default_grades(
    names: Sequence[str],
    grade_pds: Floats,
    prudent_pds: Floats,
    outcomes: Sequence[MeanComparison],
    *,
    max_defaults: int,
    margin: float,
) -> tuple[Floats, list[Notice]]:
    """Raise each grade with at most `max_defaults` defaults to its most prudent PD, with this margin on top.

    A grade without any outcomes is not raised in this way, since its pool consists of worse grades alone.

    The scale stays monotone. No grade passes a worse one that has many defaults, and any other grade is raised to the
    PD of the next better one. Return the PDs and the notices.
    """
    defaults = np.array([outcome.total_observed for outcome in outcomes]) * (grade_pds < 1)
    is_empty = np.array([not outcome.n for outcome in outcomes])
    bounds = conservative_pd(prudent_pds, Calibration.of(margin=margin))
    many_defaults = max(MAX_POOLED_DEFAULTS, max_defaults)
    measured_pds = np.where(defaults > many_defaults, grade_pds, 1)
    bounds = np.minimum(bounds, np.minimum.accumulate(measured_pds[::-1])[::-1])
    is_raised = (defaults <= max_defaults) & ~is_empty & (bounds > grade_pds)
    raised_pds = np.where(is_raised, bounds, grade_pds)
    monotone_pds = np.maximum.accumulate(raised_pds)

    notices = []
    if not is_raised.any():
        text = (
            f"--low-default raises no PD, as no grade with at most {counted(max_defaults, 'default')} is below its "
            "Pluto-Tasche PD."
        )
        notices.append(note("no_low_default_grade", text))
    pooled_defaults = _pooled_with_worse_grades(defaults)
    is_misused = is_raised & (pooled_defaults > many_defaults)
    if is_misused.any():
        first = int(np.argmax(is_misused))
        text = (
            f"Pluto and Tasche's method is for books with few defaults in all. Here it pools grade {names[first]} with "
            f"{counted(pooled_defaults[first] - defaults[first], 'default')} of worse grades, and so raises its PD "
            f"from {grade_pds[first]:.2%} to {raised_pds[first]:.2%}. Consider --moc-confidence instead of "
            "--low-default."
        )
        notices.append(warning("not_low_default_portfolio", text))
    if lifted := list(compress(names, monotone_pds > raised_pds)):
        text = (
            f"--low-default takes a better grade above grade {listed(lifted)}. Each of these gets that grade's PD, so "
            "that the scale is monotone. Consider merging the grades that share a PD."
        )
        notices.append(warning("grade_pds_made_monotone", text))
    if kept := list(compress(names, is_empty & (bounds > monotone_pds))):
        text = f"The grades that have no rows with an outcome get no Pluto-Tasche PD: {listed(kept)}."
        notices.append(note("empty_grades_not_raised", text))
    return monotone_pds, notices


def _pooled_with_worse_grades(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1])[::-1]
