"""What the results of `validate pd`, `validate lgd` and `validate ead` have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from baselcli.results import IF_SET, Block, Chart, Facts, Grid, HypothesisTest, figure, tests_grid
from baselcli.validate.verdicts.lights import capped_lights_text
from baselcli.validate.verdicts.result import VerdictResult, verdict_blocks

LIGHTS_STAND_ALONE = "Each light stands alone; the verdict allows for their number."


@dataclass(frozen=True, kw_only=True)
class ValidationResult(VerdictResult):
    """A model tested against outcomes. Each kind of model adds its own figures, tables and charts."""

    direction: str | None = figure(
        "Prediction is",
        "text",
        "Over the whole sample the prediction is too low, prudent or too high. It is None if chance explains the gap.",
    )
    n: float = figure("Rows", "count", "The number of rows that were tested, or their total weight.")
    design_effect: float | None = figure(
        "Design effect",
        "fixed",
        "The factor by which clusters or sampling weights raise the variance of the mean outcome.",
        optional=True,
    )
    tests: dict[str, HypothesisTest]
    """The statistical tests on the whole sample."""
    segments: Sequence[Any] | None = field(default=None, metadata=IF_SET)
    periods: Sequence[Any] | None = field(default=None, metadata=IF_SET)

    def as_json(self) -> dict[str, Any]:
        """Return the JSON with the verdict and the single figures first, and the tables after them."""
        content = super().as_json()
        tables = [key for key, value in content.items() if isinstance(value, list | dict) and key != "reasons"]
        figures = {key: value for key, value in content.items() if key not in tables}
        return figures | {key: content[key] for key in tables}

    def describe(self) -> list[Block]:
        return [
            *self._opening_blocks(),
            tests_grid("Tests on the whole sample", list(self.tests.values()), capped_lights_text(self.tests.values())),
            self.segment_grid(),
            self.period_grid(),
            self.summary(),
            *verdict_blocks(self.verdict, self.reasons),
            *self.ranking_charts(),
            *self.calibration_charts(),
            *self.segment_charts(),
            *self.period_charts(),
        ]

    def segment_grid(self) -> Grid:
        return self._group_grid("Segment", self.segments or [])

    def period_grid(self) -> Grid:
        return self._group_grid("Period", self.periods or [])

    def segment_charts(self) -> list[Chart]:
        return self._group_charts("by segment", self.segments) if self.segments else []

    def period_charts(self) -> list[Chart]:
        return self._group_charts("over time", self.periods) if self.periods else []

    def summary(self) -> Facts:
        """Return the figures of the whole sample."""
        raise NotImplementedError

    def ranking_charts(self) -> list[Chart]:
        """Return the charts of the ranking on the whole sample, if this kind of model has any."""
        return []

    def calibration_charts(self) -> list[Chart]:
        """Return the charts of predicted against observed values, by grade or bucket."""
        raise NotImplementedError

    def _opening_blocks(self) -> list[Block]:
        """Return the tables that come first, such as the buckets."""
        raise NotImplementedError

    def _group_grid(self, heading: str, groups: Sequence[Any]) -> Grid:
        """Return the table of the segments or of the periods, whose first column has this heading."""
        raise NotImplementedError

    def _group_charts(self, title_ending: str, groups: Sequence[Any]) -> list[Chart]:
        """Return the charts of the level and the ranking in the segments or in the periods."""
        raise NotImplementedError
