"""Finding an inversion: a grade or pool whose outcome is clearly worse than that of one that is rated riskier.

The level tests miss this if every prediction is prudent, and one pair barely moves the AUC. An inversion is amber at
most, because a prediction that is too low as well has a finding of its own.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.results import formatted
from baselcli.sample import MeanComparison
from baselcli.validate.verdicts.findings import Finding, bonferroni, p_value_text
from baselcli.validate.verdicts.level import SHARE_FOR_GROUPS
from baselcli.validate.verdicts.lights import LightsSpec
from baselcli.validate.verdicts.ranking import POOR_RANKING

_MIN_ROWS_IN_POOL = 30
"""The normal approximation for a pool's mean LGD or CCF needs about so many rows."""
_ROUNDING = 1e-9


def grade_inversions(grades: Mapping[str, MeanComparison], noun: str, spec: LightsSpec) -> list[Finding]:
    """Compare the default rates of each pair of grades. `noun` is what the finding calls a grade.

    If two grades have one default rate, the defaults of both fall into the safer one in proportion to its rows. The
    p-value is the upper tail of that binomial distribution.
    """
    rows = np.array([grade.effective_n for grade in grades.values()])
    defaults = np.array([grade.effective_defaults for grade in grades.values()])
    share_of_rows = rows[:, None] / (rows[:, None] + rows)
    tails = special.betainc(np.maximum(defaults[:, None], _ROUNDING), defaults + 1, share_of_rows)
    return _findings(grades, tails, noun, "default rate", spec)


def pool_inversions(pools: Mapping[str, MeanComparison], outcome: str, spec: LightsSpec) -> list[Finding]:
    """Compare the mean outcomes of each pair of buckets, each of which holds one pool or a few."""
    large = {name: pool for name, pool in pools.items() if pool.effective_n >= _MIN_ROWS_IN_POOL}
    means = np.array([pool.observed for pool in large.values()])
    variances = np.array([_variance_of_mean(pool) for pool in large.values()])
    std_errors = np.sqrt(variances[:, None] + variances) + _ROUNDING
    return _findings(large, special.ndtr((means - means[:, None]) / std_errors), "bucket", outcome, spec)


def _variance_of_mean(pool: MeanComparison) -> float:
    variance = pool.squared_gaps / pool.n - (pool.observed - pool.predicted) ** 2
    return max(variance, 0) / (pool.effective_n - 1)


def _findings(
    groups: Mapping[str, MeanComparison], p_values: Floats, noun: str, outcome: str, spec: LightsSpec
) -> list[Finding]:
    """Return a finding for each inverted pair, the clearest first.

    `p_values[i, j]` tests that the outcome of group i is no worse than that of group j.
    """
    names = list(groups)
    risks = np.array([group.predicted for group in groups.values()])
    pairs = np.argwhere(risks[:, None] < risks - _ROUNDING * np.abs(risks))
    findings = []
    for i, j in pairs[np.argsort(p_values[tuple(pairs.T)], kind="stable")]:
        p_value = bonferroni(p_values[i, j] / SHARE_FOR_GROUPS, len(pairs))
        if not spec.is_significant(p_value):
            break
        safer, riskier = names[i], names[j]
        sentence = (
            f"{noun.capitalize()}s {safer} and {riskier} are inverted: the {outcome} is "
            f"{formatted(groups[safer].observed, 'percent')} in {safer}, but "
            f"{formatted(groups[riskier].observed, 'percent')} in {riskier}, which is rated riskier "
            f"({p_value_text(p_value, len(pairs))})."
        )
        place = f"between {noun}s {safer} and {riskier}"
        findings.append(Finding("amber", sentence, code="inversion", cause=POOR_RANKING, place=place))
    return findings
