"""What `validate walk-forward` finds, and how it is shown."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from baselcli.results import (
    BLUE,
    GREY,
    Block,
    Chart,
    Format,
    Grid,
    HypothesisTest,
    Series,
    figure,
    figures_of,
    tests_grid,
)
from baselcli.validate.verdicts.result import VerdictResult, verdict_blocks

INTERCEPT = "intercept"
_NORMAL_QUANTILE_975 = 1.96


class StepFigures(Mapping[str, float | None]):
    """One model's figures in one period, which can be read by name. The first is its power, and the last its level."""

    def __getitem__(self, name: str) -> float | None:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


@dataclass(frozen=True, eq=False)
class PdStepFigures(StepFigures):
    """A PD model's figures in one period."""

    auc: float | None = figure("AUC", "ratio", "The area under the ROC curve in the period.", is_fraction=True)
    ks: float | None = figure("K-S", "ks", "The Kolmogorov-Smirnov statistic in the period.", is_fraction=True)
    mean_pd: float = figure("Mean PD", "percent", "The mean predicted PD in the period.", is_fraction=True)


@dataclass(frozen=True, eq=False)
class LgdStepFigures(StepFigures):
    """An LGD model's figures in one period."""

    mse: float | None = figure("MSE", "number", "The mean squared error in the period.")
    mean_predicted: float = figure("Mean LGD", "percent", "The mean predicted LGD in the period.")


@dataclass(frozen=True, kw_only=True)
class WalkStep:
    """One period, tested on a model that was fitted before it."""

    period: str = figure("Period", "text", "The period that is tested.")
    fitted_on: int = figure("Fitted on", "count", "The number of earlier rows on which the model was refitted.")
    n: float = figure("Tested on", "count", "The number of rows in the period.")
    actual: float = figure("Actual", "percent", "The default rate, or the mean realised LGD, of the period.")
    refitted: PdStepFigures | LgdStepFigures
    frozen: PdStepFigures | LgdStepFigures
    """The figures of the first step's model, left as it was."""
    light: str | None = figure("Light", "text", "The traffic light of the refitted model in this period alone.")
    direction: str | None = figure(
        "Level is", "text", "The refit is too low, prudent or too high. It is None if chance explains the gap."
    )


@dataclass(frozen=True, kw_only=True)
class WalkForwardResult(VerdictResult):
    """A model that is refitted period by period, and tested out of time."""

    kind: str = figure("Kind", "text", "What the model predicts: pd or lgd.")
    window: int = figure("Window", "count", "The number of months until an outcome counts as known.")
    steps: list[WalkStep]
    coefficients: dict[str, list[float | None]]
    """Each term's coefficient in each step. It is None where the term was not selected."""
    std_errors: dict[str, list[float | None]]
    sign_changes: list[str]
    """The features whose coefficient changes its sign between steps."""
    stability: dict[str, HypothesisTest]
    """Cochran's Q test for each term of the last model."""

    def describe(self) -> list[Block]:
        return [
            self.step_grid(),
            self.path_grid(),
            self.stability_grid(),
            *verdict_blocks(self.verdict, self.reasons),
            *self.step_charts(),
            *self.path_charts(),
        ]

    @property
    def periods(self) -> list[str]:
        return [step.period for step in self.steps]

    def step_grid(self) -> Grid:
        """Return the table of the steps, with each figure of the refitted model beside that of the frozen model."""
        first = Grid.of("", self.steps, "period", "fitted_on", "n", "actual")
        last = Grid.of("", self.steps, "light", "direction", keep_blank=True)
        figures = figures_of(type(self.steps[0].refitted))
        paired_columns: list[tuple[str, Format]] = []
        for declared in figures.values():
            paired_columns += [(declared.label, declared.form), (f"{declared.label} frozen", declared.form)]
        rows = []
        for step, first_cells in zip(self.steps, first.rows, strict=True):
            paired_cells = [model[name] for name in figures for model in (step.refitted, step.frozen)]
            rows.append((*first_cells, *paired_cells, step.light, step.direction or ""))
        columns = [*first.columns, *paired_columns, *last.columns]
        caption = f"Outcomes count as known after {self.window} months. The frozen model is that of {self.periods[0]}."
        return Grid("Each period, on a model fitted before it", columns, rows, caption)

    def path_grid(self) -> Grid:
        """Return the table of each term's coefficient in each step."""
        columns: list[tuple[str, Format]] = [("Term", "text")]
        columns += [(period, "number") for period in self.periods]
        columns.append(("Sign", "text"))
        rows = [
            (term, *path, "changes" if term in self.sign_changes else "") for term, path in self.coefficients.items()
        ]
        return Grid("Coefficient paths", columns, rows)

    def stability_grid(self) -> Grid:
        title = "Stability of the last model's features (Cochran's Q)"
        caption = "Each light stands alone. In the verdict an effect that changes is at most amber."
        return tests_grid(title, list(self.stability.values()), caption)

    def step_charts(self) -> list[Chart]:
        """Return a chart of the power (AUC or MSE) in each period, and a chart of the level."""
        figures = figures_of(type(self.steps[0].refitted))
        power, *_, level = figures
        power_label = figures[power].label
        actual = Series("Actual", self.periods, [step.actual for step in self.steps], "points", colour=GREY)
        return [
            Chart(f"{power_label} out of time", "", power_label, self._refitted_and_frozen(power)),
            Chart(
                "Predicted against actual, out of time",
                "",
                self.kind.upper(),
                [*self._refitted_and_frozen(level), actual],
                y_format="percent",
                from_zero=True,
            ),
        ]

    def _refitted_and_frozen(self, name: str) -> list[Series]:
        return [
            Series("Refitted", self.periods, _none_as_nan([step.refitted[name] for step in self.steps])),
            Series("Frozen", self.periods, _none_as_nan([step.frozen[name] for step in self.steps]), "dashed"),
        ]

    def path_charts(self) -> list[Chart]:
        """Return a chart of each term's coefficient over time, with its 95% interval."""
        return [self._path_chart(term) for term in self.coefficients]

    def _path_chart(self, term: str) -> Chart:
        estimates = _none_as_nan(self.coefficients[term])
        margins = [_NORMAL_QUANTILE_975 * std_error for std_error in _none_as_nan(self.std_errors[term])]
        low = [estimate - margin for estimate, margin in zip(estimates, margins, strict=True)]
        high = [estimate + margin for estimate, margin in zip(estimates, margins, strict=True)]
        series = [
            Series("", self.periods, low, "interval", high, colour=BLUE),
            Series("", self.periods, estimates, "points", colour=BLUE),
        ]
        if term != INTERCEPT:
            series.append(Series("", self.periods, [0.0] * len(estimates), "reference"))
        return Chart(f"{term}, with its 95% interval", "", "Coefficient", series)


def _none_as_nan(values: Sequence[float | None]) -> list[float]:
    """Turn None into NaN, which a chart draws as a gap."""
    return [math.nan if value is None else value for value in values]
