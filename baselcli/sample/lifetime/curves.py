"""A model's curves beside the observed ones. Both are built on the same loans at risk at each age."""

from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.survival import AalenJohansen, log_log_interval
from baselcli.results import BLUE, GREY, VERMILION, Chart, Series
from baselcli.tables import sums_by

OLDEST_PERIOD = 1500
CONFIDENCE = 0.9


def sums_by_age(ages: Floats, segments: Integers, count: int, measures: list[Floats]) -> dict[int, Floats]:
    """For `add_up`: by whole age, the (segments, measures) sums."""
    distinct, places = np.unique(np.ceil(ages).astype(np.intp), return_inverse=True)
    sums = sums_by(places * count + segments, len(distinct) * count, measures)
    return dict(zip(distinct.tolist(), sums.reshape(len(distinct), count, len(measures)), strict=True))


@dataclass(frozen=True, kw_only=True)
class ComparedCurve:
    """Cumulative shares of the loans that are alive at the start of the first age. `low` and `high` bound the observed
    PD at 90%, for independent loans. A model without prepayment is set against the PD if no loan could prepay."""

    ages: list[int]
    at_risk: list[float]
    observed_cumulative_pd: list[float]
    low: list[float]
    high: list[float]
    predicted_cumulative_pd: list[float]
    observed_cumulative_prepaid: list[float]
    predicted_cumulative_prepaid: list[float]

    @classmethod
    def of(cls, by_age: dict[int, Floats], segment: int | slice, has_prepayment: bool) -> "ComparedCurve":
        """The measures are the weight at risk, of defaults and of prepayments, and then the two as predicted."""
        ages = np.array(sorted(by_age))
        sums = np.array([np.atleast_2d(by_age[age][segment]).sum(axis=0) for age in ages])
        is_seen = sums[:, 0] > 0
        at_risk, defaults, prepaid, expected_defaults, expected_prepaid = sums[is_seen].T
        observed = AalenJohansen(at_risk, defaults, prepaid * has_prepayment)
        predicted = AalenJohansen(at_risk, expected_defaults, expected_prepaid)
        low, high = log_log_interval(observed.cumulative(defaults), observed.std_error(defaults), CONFIDENCE)
        return cls(
            ages=ages[is_seen].tolist(),
            at_risk=at_risk.tolist(),
            observed_cumulative_pd=observed.cumulative(defaults).tolist(),
            low=low.tolist(),
            high=high.tolist(),
            predicted_cumulative_pd=predicted.cumulative(expected_defaults).tolist(),
            observed_cumulative_prepaid=observed.cumulative(observed.prepaid).tolist(),
            predicted_cumulative_prepaid=predicted.cumulative(expected_prepaid).tolist(),
        )

    def default_chart(self, title: str, age_label: str) -> Chart:
        series = [
            Series(f"{CONFIDENCE:.0%} interval", self.ages, self.low, "band", self.high, colour=GREY),
            Series("Observed", self.ages, self.observed_cumulative_pd, colour=BLUE),
            Series("Predicted", self.ages, self.predicted_cumulative_pd, "dashed", colour=VERMILION),
        ]
        return Chart(title, age_label, "Cumulative PD", series, "count", "percent", from_zero=True)

    def charts(self, age_label: str) -> list[Chart]:
        charts = [self.default_chart("Default, by age", age_label)]
        if self.predicted_cumulative_prepaid[-1]:
            series = [
                Series("Observed", self.ages, self.observed_cumulative_prepaid, colour=BLUE),
                Series("Predicted", self.ages, self.predicted_cumulative_prepaid, "dashed", colour=VERMILION),
            ]
            charts.append(Chart("Prepayment, by age", age_label, "Prepaid", series, "count", "percent", from_zero=True))
        return charts


ROUND_MONTHS = (6, 12, 18, 24, 36, 48, 60, 84, 120, 180, 240)
"""The ages after which a band may end."""
