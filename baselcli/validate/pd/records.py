"""The rows of the tables that `validate pd` gives: buckets, grades, segments and the power curve."""

from dataclasses import dataclass
from typing import NamedTuple

from baselcli.formulas.arrays import Floats
from baselcli.results import figure, shown_as
from baselcli.validate.verdicts.result import NOT_ASSESSED

_DIRECTION = "The PD is too low, prudent or too high. It is None if chance explains the gap."


@dataclass(frozen=True)
class ScoreBucket:
    """One of the buckets of about equal size into which the rows are cut by their score."""

    bucket: int = figure("Bucket", "count", "The number of the bucket, counted from the riskiest.")
    min_pd: float = figure("Min PD", "percent", "The lowest PD or score in the bucket.")
    max_pd: float = figure("Max PD", "percent", "The highest PD or score in the bucket.")
    defaults: float = figure("Defaults", "count", "The number of defaults in the bucket.")
    non_defaults: float = figure("Non-defaults", "count", "The number of non-defaults in the bucket.")
    cum_defaults: float | None = figure(
        "Cum. defaults", "percent", "The share of all defaults that is in this bucket or a riskier one."
    )
    cum_non_defaults: float | None = figure(
        "Cum. non-defaults", "percent", "The share of all non-defaults that is in this bucket or a riskier one."
    )
    difference: float | None = figure("Gap", "ks", "The cumulative share of defaults less that of non-defaults.")


class PowerCurve(NamedTuple):
    """The cumulative accuracy profile (CAP): the rows and the defaults, both summed from the riskiest row."""

    rows: Floats
    defaults: Floats


@dataclass(frozen=True, kw_only=True)
class GradeTest:
    """The calibration tests of one grade, or of one bucket if there are no grades."""

    grade: str = figure("Grade", "text", "The name of the grade, or the number of the bucket.")
    n: float = figure("Rows", "count", "The number of rows in the grade.")
    defaults: float = figure("Defaults", "count", "The number of defaults in the grade.")
    default_rate: float = figure("Rate", "percent", "The defaults over the rows.", is_fraction=True)
    pd: float = figure("PD", "percent", "The PD that the grade carries, or else its mean score.")
    mean_score: float | None = figure("Mean score", "percent", "The mean of its loans' scores, if those are PDs.")
    binomial_p: float | None = figure(
        "Binomial p", "p_value", "The p-value of the binomial test that the PD is not too low."
    )
    one_factor_p: float | None = figure(
        "One-factor p", "p_value", "The p-value of that test when defaults are correlated, as in the Vasicek model."
    )
    jeffreys_p: float | None = figure(
        "Jeffreys p", "p_value", "The p-value of Jeffreys' test that the PD is not too low."
    )
    light: str | None = figure("Light", "text", "The traffic light for this grade alone.")
    direction: str | None = figure("PD is", "text", _DIRECTION)
    rate_interval: tuple[float, float]
    """Jeffreys' 90% interval of the default rate."""


@dataclass(frozen=True, kw_only=True)
class PdSegment:
    """The level and the ranking within one segment or period."""

    segment: str = figure("Segment", "text", "The name of the segment or period.")
    n: float = figure("Rows", "count", "The number of rows in the segment.")
    defaults: float = figure("Defaults", "count", "The number of defaults in the segment.")
    default_rate: float = figure("Rate", "percent", "The defaults over the rows.", is_fraction=True)
    mean_pd: float | None = figure("Mean PD", "percent", "The mean predicted PD.", is_fraction=True)
    mean_grade_pd: float | None = figure(
        "Grades' PD", "percent", "The mean of the PDs that the loans' grades carry.", optional=True
    )
    auc: float | None = figure("AUC", "ratio", "The area under the ROC curve within the segment.", is_fraction=True)
    auc_std_error: float | None = figure("AUC standard error", "ratio", "DeLong's standard error of the AUC.")
    ks: float | None = figure("K-S", "ks", "The Kolmogorov-Smirnov statistic within the segment.", is_fraction=True)
    jeffreys_p: float | None = figure(
        "Jeffreys p", "p_value", "The p-value of Jeffreys' test that the PD is not too low."
    )
    verdict: str | None = figure(
        "Verdict", "text", "The traffic light for the level and ranking of this segment alone."
    )
    direction: str | None = figure("PD is", "text", _DIRECTION)
    reasons: list[str]
    """The sentences behind the segment's verdict."""
    rate_interval: tuple[float, float] | None
    """Jeffreys' 90% interval of the default rate."""

    @property
    @shown_as("Light", "text")
    def shown_verdict(self) -> str:
        """The segment is green, amber, red or not assessed."""
        return self.verdict or NOT_ASSESSED
