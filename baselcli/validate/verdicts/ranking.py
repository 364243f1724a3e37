"""Judging discriminatory power: whether a model ranks loans well enough."""

from dataclasses import dataclass
from typing import Literal

from scipy import special

from baselcli.validate.verdicts.findings import Finding, bonferroni, p_value_text
from baselcli.validate.verdicts.lights import LightsSpec

RANDOM_AUC = 0.5
"""The AUC of a model that ranks loans at random."""
POOR_RANKING = "poor ranking"
"""The cause that all findings against the order of the predictions share."""


@dataclass(frozen=True)
class AucEstimate:
    """An AUC or a generalised AUC, with its standard error."""

    figure: Literal["auc", "gauc"]
    value: float
    std_error: float
    slope_p_value: float | None = None
    """The p-value of the test that the outcomes rise by at least as much as the predictions do.

    Right predictions that differ little have a low generalised AUC, so a low one counts only if this test rejects.
    """

    @property
    def name(self) -> str:
        return "AUC" if self.figure == "auc" else "generalised AUC"

    @property
    def is_reversed(self) -> bool:
        """The ranking is reversed if it is worse than random by more than two standard errors."""
        return self.value + 2 * self.std_error < RANDOM_AUC

    def p_value_below(self, bound: float) -> float:
        """Return the p-value of the null hypothesis that the true AUC is at least `bound`."""
        if not self.std_error:
            return 0.0 if self.value < bound else 1.0
        return float(special.ndtr((self.value - bound) / self.std_error))

    def judge(self, spec: LightsSpec, opening: str = "The") -> Finding:
        """Judge the ranking of a whole sample. The finding's sentence begins with `opening`.

        A low AUC is red only if the sample is large enough to show that the true AUC is not green.
        """
        light = spec.colour(self.figure, self.value)
        amber, red = spec.thresholds(self.figure)
        if light == "green":
            conclusion = f"reaches {amber:g}"
        elif light == "amber":
            conclusion = f"is below {amber:g}, so the ranking is weak"
        elif spec.is_significant(self.p_value_below(amber)):
            conclusion = f"is below {red:g}, so the ranking is {'reversed' if self.is_reversed else 'poor'}"
        else:
            light = "amber"
            conclusion = f"is below {red:g}, but its standard error is {self.std_error:.3f}"

        slope_light = self._slope_light(spec)
        if light != "green" and slope_light == "green":
            return ranking_not_assessed(
                f"the {self.name} is {self.value:.3f}, but the predictions differ too little for more, and the "
                "outcomes rise with them as far as can be told"
            )
        if light == "red" and slope_light == "amber":
            light = "amber"
        sentence = f"{opening} {self.name} of {self.value:.3f} {conclusion}."
        return Finding(light, sentence, code="ranking", cause=POOR_RANKING, place="overall")

    def _slope_light(self, spec: LightsSpec, tests: int = 1) -> str | None:
        """Return the light of the slope's test. It has none where the user's own thresholds are to decide alone."""
        if self.slope_p_value is None or self.figure in spec.light:
            return None
        return spec.colour("p", bonferroni(self.slope_p_value, tests))

    def judge_in_segment(self, segment: str, spec: LightsSpec, tests: int = 1) -> Finding:
        """Judge the ranking within one segment, as one of so many `tests`.

        The loans of one segment are more alike, so less is asked of the model. It is red if its ranking is clearly
        reversed, and amber if its AUC is clearly below the red threshold of a whole sample.
        """
        _, poor_auc = spec.thresholds(self.figure)
        p_reversed = bonferroni(self.p_value_below(RANDOM_AUC), tests)
        p_poor = bonferroni(self.p_value_below(poor_auc), tests)
        if spec.colour("p", p_reversed) == "red":
            light = "red"
            conclusion = f"shows a reversed ranking ({p_value_text(p_reversed, tests)})"
        elif spec.is_significant(p_poor) and self._slope_light(spec, tests) != "green":
            light = "amber"
            conclusion = f"is below {poor_auc:g} ({p_value_text(p_poor, tests)})"
        else:
            light = "green"
            conclusion = "is not clearly poor"
        sentence = f"In {segment}, the {self.name} of {self.value:.3f} {conclusion}."
        return Finding(light, sentence, code="segment_ranking", cause=POOR_RANKING, place=f"in {segment}")


def ranking_not_assessed(reason: str) -> Finding:
    """Return the finding for a sample whose ranking cannot be judged."""
    return Finding(None, f"The ranking is not assessed: {reason}.", code="ranking")
