"""What `validate walk-forward` finds, and how it is shown."""

import math
from dataclasses import dataclass, field

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.results import BLUE, GREY, NOT_IN_JSON, Block, Chart, Format, Grid, Result, Series, tests_grid
from baselcli.validate.verdicts.findings import Finding, verdict_blocks

_FIGURES: dict[str, tuple[str, Format]] = {
    "auc": ("AUC", "ratio"),
    "ks": ("K-S", "ks"),
    "mean_pd": ("Mean PD", "percent"),
    "mse": ("MSE", "number"),
    "mean_predicted": ("Mean LGD", "percent"),
}
_NORMAL_975 = 1.96


@dataclass(frozen=True, kw_only=True)
class WalkStep:
    """`frozen` is the first step's model, left as it was. The light is of the refitted one."""

    period: str
    fitted_on: int
    n: float
    actual: float
    refitted: dict[str, float | None]
    frozen: dict[str, float | None]
    light: str | None
    direction: str | None


@dataclass(frozen=True, kw_only=True)
class WalkForwardResult(Result):
    """A coefficient's path has an entry for each step, None where the term was not selected."""

    verdict: str | None
    reasons: list[str]
    findings: list[Finding] = field(metadata=NOT_IN_JSON, repr=False)
    kind: str
    window: int
    steps: list[WalkStep]
    coefficients: dict[str, list[float | None]]
    std_errors: dict[str, list[float | None]]
    sign_changes: list[str]
    stability: dict[str, HypothesisTest]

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
        keys = list(self.steps[0].refitted)
        columns: list[tuple[str, Format]] = [
            ("Period", "text"),
            ("Fitted on", "count"),
            ("Tested on", "count"),
            ("Actual", "percent"),
            *((f"{_FIGURES[key][0]}{side}", _FIGURES[key][1]) for key in keys for side in ("", " frozen")),
            ("Light", "text"),
            ("Level is", "text"),
        ]
        rows = []
        for step in self.steps:
            figures = [each[key] for key in keys for each in (step.refitted, step.frozen)]
            rows.append((step.period, step.fitted_on, step.n, step.actual, *figures, step.light, step.direction or ""))
        caption = f"Outcomes count as known after {self.window} months. The frozen model is that of {self.periods[0]}."
        return Grid("Each period, on a model fitted before it", columns, rows, caption)

    def path_grid(self) -> Grid:
        columns: list[tuple[str, Format]] = [
            ("Term", "text"),
            *((each, "number") for each in self.periods),
            ("Sign", "text"),
        ]
        rows = [
            (term, *path, "changes" if term in self.sign_changes else "") for term, path in self.coefficients.items()
        ]
        return Grid("Coefficient paths", columns, rows)

    def stability_grid(self) -> Grid:
        caption = "Each light stands alone. In the verdict an effect that changes is at most amber."
        return tests_grid(
            "Stability of the last model's features (Cochran's Q)", list(self.stability.values()), caption
        )

    def step_charts(self) -> list[Chart]:
        def lines(key: str) -> list[Series]:
            return [
                Series("Refitted", self.periods, _drawn([step.refitted[key] for step in self.steps])),
                Series("Frozen", self.periods, _drawn([step.frozen[key] for step in self.steps]), "dashed"),
            ]

        power, *_, level = self.steps[0].refitted
        name, actual = (
            _FIGURES[power][0],
            Series("Actual", self.periods, [s.actual for s in self.steps], "points", colour=GREY),
        )
        return [
            Chart(f"{name} out of time", "", name, lines(power)),
            Chart(
                "Predicted against actual, out of time",
                "",
                self.kind.upper(),
                [*lines(level), actual],
                y_format="percent",
                from_zero=True,
            ),
        ]

    def path_charts(self) -> list[Chart]:
        charts = []
        for term, path in self.coefficients.items():
            pairs = list(zip(_drawn(path), _drawn(self.std_errors[term]), strict=True))
            low, high = ([estimate + side * _NORMAL_975 * error for estimate, error in pairs] for side in (-1, 1))
            series = [
                Series("", self.periods, low, "interval", high, colour=BLUE),
                Series("", self.periods, _drawn(path), "points", colour=BLUE),
            ]
            if term != "intercept":
                series.append(Series("", self.periods, [0.0] * len(path), "reference"))
            charts.append(Chart(f"{term}, with its 95% interval", "", "Coefficient", series))
        return charts


def _drawn(values: list[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]
