"""What the results of `validate lgd` and `validate ead` have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypedDict

from baselcli.results import LIGHT_BLUE, Chart, Grid, Series, figure, figures_of, whole
from baselcli.sample import MeanComparison
from baselcli.validate.backtest.means import mean_gap
from baselcli.validate.backtest.ranking import RankMeasures
from baselcli.validate.pipeline.charts import interval_charts, interval_series
from baselcli.validate.pipeline.result import LIGHTS_STAND_ALONE, ValidationResult
from baselcli.validate.verdicts.level import LevelFinding, SidesSpec
from baselcli.validate.verdicts.ranking import AucEstimate
from baselcli.validate.verdicts.segments import SegmentCheck


@dataclass(frozen=True, kw_only=True)
class BackTestGroup:
    """The back-test of one bucket, band, segment or period."""

    AXIS_LABEL: ClassVar[str]
    """What a chart calls the means."""
    COLUMNS: ClassVar[tuple[str, ...]] = (
        "segment",
        "n",
        "mean_predicted",
        "mean_downturn",
        "mean_actual",
        "gauc",
        "back_test_p",
        "light",
        "direction",
    )
    """The figures that a table of groups shows."""

    segment: str = figure("Segment", "text", "The name of the bucket, band, segment or period.")
    n: float = figure("Rows", "count", "The number of rows in the group, or their total weight.")
    mean_predicted: float = figure("Predicted", "percent", "The mean predicted value.")
    mean_downturn: float | None = figure(
        "Downturn", "percent", "The mean downturn estimate, where it is tested in a period.", optional=True
    )
    mean_actual: float = figure("Realised", "percent", "The mean realised value.")
    std_error: float | None = figure(
        "Standard error", "number", "The standard error of the mean of realised less predicted values."
    )
    back_test_p: float | None = figure(
        "Back-test p", "p_value", "The p-value of the t-test that the mean prediction is not too low."
    )
    light: str | None = figure("Light", "text", "The traffic light for the level of this group alone.")
    direction: str | None = figure(
        "Prediction is",
        "text",
        "The prediction is too low, prudent or too high. It is None if chance explains the gap.",
    )
    gauc: float | None = figure("gAUC", "ratio", "The generalised AUC within the group.", optional=True)
    gauc_std_error: float | None = figure(
        "gAUC standard error", "ratio", "The standard error of the group's generalised AUC.", optional=True
    )

    @classmethod
    def of(cls, name: str, level: MeanComparison, finding: LevelFinding, gauc: AucEstimate | None = None) -> Self:
        """Make the record from the group's sums, and from the finding on its level alone."""
        gap = mean_gap(level)
        return cls(
            segment=name,
            n=whole(level.n),
            mean_predicted=level.predicted,
            mean_actual=level.observed,
            std_error=gap.std_error,
            back_test_p=None if gap.std_error is None else gap.upper_tail(),
            light=finding.light,
            direction=finding.direction,
            gauc=gauc.value if gauc else None,
            gauc_std_error=gauc.std_error if gauc else None,
        )

    @classmethod
    def of_segment(
        cls, name: str, level: MeanComparison, check: SegmentCheck, gauc: AucEstimate | None, spec: SidesSpec
    ) -> Self:
        """Make the record of a segment or period, whose light also judges any downturn estimate."""
        record = cls.of(name, level, check.level_finding(spec), gauc)
        return replace(record, mean_downturn=check.downturn.estimate if check.downturn else None)


@dataclass(frozen=True, kw_only=True)
class BackTestResult(ValidationResult):
    """A validation of LGDs or of exposures. For exposures, the ranking is that of the conversion factors."""

    spearman: float | None = figure(
        "Rank correlation (Spearman)", "ratio", "The correlation between the ranks of predicted and realised values."
    )
    gauc: float | None = figure(
        "Generalised AUC", "ratio", "The ECB's generalised AUC, which is Somers' D plus 1, over 2."
    )
    gauc_std_error: float | None = figure(
        "Generalised AUC standard error", "ratio", "The standard error of the generalised AUC."
    )
    gauc_by_decile: float | None = figure(
        "Generalised AUC over deciles",
        "ratio",
        "The generalised AUC over deciles of the prediction, if the predictions crowd into one of the ECB's segments.",
        optional=True,
    )

    def _group_charts(self, title_ending: str, groups: Sequence[Any]) -> list[Chart]:
        ranked = [group for group in groups if group.gauc and group.gauc_std_error]
        gaucs = {group.segment: (group.gauc, group.gauc_std_error) for group in ranked}
        return [
            *back_test_charts(f"Predicted against realised {title_ending}", "", groups),
            *interval_charts(f"Ranking {title_ending}", "Generalised AUC", gaucs),
        ]


class RankingFields(TypedDict):
    """The values of the fields that `BackTestResult` declares."""

    spearman: float | None
    gauc: float | None
    gauc_std_error: float | None
    gauc_by_decile: float | None


def ranking_fields(ranks: RankMeasures) -> RankingFields:
    """Return the measures of ranking as keyword arguments for a result."""
    return RankingFields(
        spearman=ranks.spearman(),
        gauc=ranks.gauc.value if ranks.gauc else None,
        gauc_std_error=ranks.gauc.std_error if ranks.gauc else None,
        gauc_by_decile=ranks.gauc_by_decile.value if ranks.gauc_by_decile else None,
    )


def back_test_grid(title: str, heading: str, groups: Sequence[BackTestGroup]) -> Grid:
    """Return a table with a row for each group. `heading` stands over the groups' names."""
    columns = groups[0].COLUMNS if groups else ()
    return Grid.of(title, groups, *columns, labels={"segment": heading}, caption=LIGHTS_STAND_ALONE)


def back_test_charts(title: str, x_label: str, groups: Sequence[BackTestGroup]) -> list[Chart]:
    """Return a chart of the predicted and the realised mean of each group, or no chart if there are no groups."""
    if not groups:
        return []
    realised = {group.segment: (group.mean_actual, group.std_error or 0) for group in groups}
    series = [
        Series("Predicted", list(realised), [group.mean_predicted for group in groups], "bars", colour=LIGHT_BLUE),
        *interval_series("Realised, with its 90% interval", realised),
    ]
    y_format = figures_of(type(groups[0]))["mean_predicted"].form
    return [Chart(title, x_label, groups[0].AXIS_LABEL, series, y_format=y_format)]
