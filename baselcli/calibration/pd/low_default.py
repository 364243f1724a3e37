"""PDs for grades with few defaults, by Pluto and Tasche's most prudent estimate.

That estimate pools each grade with all worse ones, and takes the upper confidence bound of the pool's default rate.
"""

from collections.abc import Sequence

import numpy as np

from baselcli.errors import counted, listed
from baselcli.formulas.arrays import Floats
from baselcli.formulas.one_factor import most_prudent_pds
from baselcli.notices import Notice, warning
from baselcli.sample import MeanComparison

MAX_POOLED_DEFAULTS = 20
"""A pool with more defaults is no low-default portfolio, so raising a PD by it gets a warning."""


def pluto_tasche_pds(outcomes: Sequence[MeanComparison], confidence: float, asset_correlation: float) -> Floats:
    """Return the most prudent PD of each grade, best grade first. It is NaN where the pool has no outcomes."""
    loans = np.array([outcome.effective_n for outcome in outcomes])
    defaults = np.array([outcome.effective_defaults for outcome in outcomes])
    bounds = np.array(most_prudent_pds(loans, defaults, confidence, asset_correlation))
    return np.where(_pooled_with_worse_grades(loans) > 0, bounds, np.nan)


def raise_low_default_grades(
    names: Sequence[str], grade_pds: Floats, prudent_pds: Floats, defaults: Floats, max_defaults: int
) -> tuple[Floats, list[Notice]]:
    """Raise each grade with at most `max_defaults` defaults to its most prudent PD. Return the PDs and any warnings."""
    raised_pds = np.where(defaults <= max_defaults, np.fmax(grade_pds, prudent_pds), grade_pds)
    pooled_defaults = _pooled_with_worse_grades(defaults)
    is_misused = (raised_pds > grade_pds) & (pooled_defaults > max(MAX_POOLED_DEFAULTS, max_defaults))
    warnings = []
    if is_misused.any():
        first = int(np.argmax(is_misused))
        text = (
            f"Pluto and Tasche's method is for books with few defaults in all. Here it pools grade {names[first]} with "
            f"{counted(pooled_defaults[first] - defaults[first], 'default')} of worse grades, and so raises its PD "
            f"from {grade_pds[first]:.2%} to {raised_pds[first]:.2%}. Consider --moc-confidence instead of "
            "--low-default."
        )
        warnings.append(warning("not_low_default_portfolio", text))
    warnings += _monotonicity_warnings("Pluto-Tasche PD", names, prudent_pds)
    warnings += _monotonicity_warnings("grade PD", names, raised_pds)
    return raised_pds, warnings


def _pooled_with_worse_grades(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1])[::-1]


def _monotonicity_warnings(pd_name: str, names: Sequence[str], pds: Floats) -> list[Notice]:
    """Warn of the grades whose PD is below that of the next better grade."""
    falling = [name for name, step in zip(names[1:], np.diff(pds), strict=True) if step < 0]
    if not falling:
        return []
    text = f"The {pd_name} falls at grade {listed(falling)}, so it is not monotone. Consider merging grades."
    return [warning("grade_pds_not_monotone", text)]
