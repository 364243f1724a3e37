"""The charts of `validate pd`."""

from collections.abc import Sequence

from baselcli.results import BLUE, GREY, LIGHT_BLUE, Chart, Series
from baselcli.validate.pd.records import GradeTest, PdSegment, PowerCurve
from baselcli.validate.pipeline.charts import interval_charts

_RANDOM_MODEL = Series("Random", [0, 1], [0, 1], "reference")


def power_and_roc_charts(curve: PowerCurve, n: float, defaults: float, *, auc: float, ks: float) -> list[Chart]:
    """Return the power curve (CAP) and the ROC curve of a sample with so many rows and defaults."""
    of_rows = (curve.rows / n).tolist()
    of_defaults = (curve.defaults / defaults).tolist()
    of_non_defaults = ((curve.rows - curve.defaults) / (n - defaults)).tolist()
    power = [
        Series("Perfect model", [0, defaults / n, 1], [0, 1, 1], "dashed", colour=GREY),
        Series("Defaults", of_rows, of_defaults, colour=BLUE),
        Series("Non-defaults", of_rows, of_non_defaults, colour=LIGHT_BLUE),
        _RANDOM_MODEL,
    ]
    roc = [Series("Model", of_non_defaults, of_defaults), _RANDOM_MODEL]
    power_title = f"Power curve (CAP): K-S {100 * ks:.1f}, Gini {2 * auc - 1:.3f}"
    return [
        Chart(power_title, "Accounts, riskiest first", "Share found", power, "percent", "percent"),
        Chart(f"ROC curve: AUC {auc:.3f}", "Non-defaults flagged", "Defaults flagged", roc, "percent", "percent"),
    ]


def grade_chart(heading: str, grades: Sequence[GradeTest]) -> Chart:
    """Return the chart of each grade's PD against its default rate. `heading` is "Grade" or "Bucket"."""
    series = _pd_and_rate_series(
        names=[grade.grade for grade in grades],
        pds=[grade.pd for grade in grades],
        rates=[grade.default_rate for grade in grades],
        intervals=[grade.rate_interval for grade in grades],
    )
    return Chart(f"Calibration by {heading.lower()}", heading, "Default rate", series, y_format="percent")


def segment_level_charts(title: str, segments: Sequence[PdSegment]) -> list[Chart]:
    """Return the chart of each segment's PD against its default rate, or no chart if the score is not a PD."""
    intervals = [segment.rate_interval for segment in segments if segment.rate_interval]
    if not intervals:
        return []
    series = _pd_and_rate_series(
        names=[segment.segment for segment in segments],
        pds=[segment.mean_grade_pd or segment.mean_pd or 0 for segment in segments],
        rates=[segment.default_rate for segment in segments],
        intervals=intervals,
    )
    return [Chart(title, "", "Default rate", series, y_format="percent")]


def segment_auc_charts(title: str, segments: Sequence[PdSegment]) -> list[Chart]:
    """Return the chart of each segment's AUC, or no chart if no segment has one."""
    aucs = {
        segment.segment: (segment.auc, segment.auc_std_error)
        for segment in segments
        if segment.auc and segment.auc_std_error
    }
    return interval_charts(title, "AUC", aucs)


def _pd_and_rate_series(
    names: list[str], pds: list[float], rates: list[float], intervals: list[tuple[float, float]]
) -> list[Series]:
    low, high = zip(*intervals, strict=True)
    return [
        Series("PD", names, pds, "bars", colour=LIGHT_BLUE),
        Series("", names, low, "interval", high, colour=GREY),
        Series("Default rate, with its 90% interval", names, rates, "points", colour=GREY),
    ]
