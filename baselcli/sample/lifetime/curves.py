"""A model's curves beside the observed ones. Both are built on the same loans at risk at each age."""

from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.survival import AalenJohansen, log_log_interval
from baselcli.results import BLUE, GREY, VERMILION, Chart, Series
from baselcli.tables import sums_by_code

MAX_AGE = 1500
"""The highest age, in periods, that a loan can plausibly have."""
ROUND_MONTHS = (6, 12, 18, 24, 36, 48, 60, 84, 120, 180, 240)
"""The ages in months after which a band of ages may end."""
CONFIDENCE = 0.9


def sums_by_age(ages: Floats, segments: Integers, count: int, measures: list[Floats]) -> dict[int, Floats]:
    """Return, for each whole age, the sums of the measures in each of `count` segments. They add up over chunks.

    The sums of one age are an array with a row for each segment and a column for each measure.
    """
    whole_ages, place_of_age = np.unique(np.ceil(ages).astype(np.intp), return_inverse=True)
    sums = sums_by_code(place_of_age * count + segments, len(whole_ages) * count, measures)
    by_age = sums.reshape(len(whole_ages), count, len(measures))
    return dict(zip(whole_ages.tolist(), by_age, strict=True))


@dataclass(frozen=True, kw_only=True)
class ComparedCurve:
    """Observed and predicted cumulative shares of the loans that are alive at the start of the first age.

    `low` and `high` bound the observed PD at 90%, for independent loans. A model without prepayment is set against
    the PD that would be observed if no loan could prepay.
    """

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
        """Build the Aalen-Johansen curves of one segment, or of a slice of segments, from `sums_by_age`.

        The five measures are the weight at risk, the defaults and prepayments that were observed, and those that were
        predicted.
        """
        ages = np.array(sorted(by_age))
        sums = np.array([np.atleast_2d(by_age[age][segment]).sum(axis=0) for age in ages])
        has_loans = sums[:, 0] > 0
        at_risk, defaults, prepaid, expected_defaults, expected_prepaid = sums[has_loans].T
        observed = AalenJohansen(at_risk, defaults, prepaid * has_prepayment)
        predicted = AalenJohansen(at_risk, expected_defaults, expected_prepaid)
        observed_pd = observed.cumulative(defaults)
        low, high = log_log_interval(observed_pd, observed.std_error(defaults), CONFIDENCE)
        return cls(
            ages=ages[has_loans].tolist(),
            at_risk=at_risk.tolist(),
            observed_cumulative_pd=observed_pd.tolist(),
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
        """Return the chart of default, and that of prepayment if the model predicts any."""
        charts = [self.default_chart("Default, by age", age_label)]
        if self.predicted_cumulative_prepaid[-1]:
            series = [
                Series("Observed", self.ages, self.observed_cumulative_prepaid, colour=BLUE),
                Series("Predicted", self.ages, self.predicted_cumulative_prepaid, "dashed", colour=VERMILION),
            ]
            charts.append(Chart("Prepayment, by age", age_label, "Prepaid", series, "count", "percent", from_zero=True))
        return charts
