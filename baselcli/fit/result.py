"""What the PD, LGD and EAD fits all report, and the tables in which any regression is shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypedDict

from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.procedure import Regression
from baselcli.fit.regression.selection import SelectionStep
from baselcli.model import Model
from baselcli.results import NOT_IN_JSON, Block, Chart, Grid, Result, Series, figure


@dataclass(frozen=True, kw_only=True)
class FitResult(Result):
    """A fitted model, with its coefficients and the account of how its features were chosen."""

    model: Model = field(metadata=NOT_IN_JSON, repr=False)
    method: str = figure("Method", "text", "The method by which the model was fitted.")
    n: int = figure("Rows", "count", "The number of rows that were fitted.")
    weight: float | None = figure("Weight", "count", "The total weight of the rows, if they have any.", optional=True)
    clusters: int | None = figure("Clusters", "count", "The number of clusters, if there are any.", optional=True)
    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]
    """The reason why each other column is not in the model."""

    def strength_charts(self) -> list[Block]:
        """Return a chart of each term's z or t statistic, unless the model has only an intercept."""
        terms = list(self.coefficients)[1:]
        if not terms:
            return []
        bars = Series("", terms, [self.coefficients[term].statistic for term in terms], "bars")
        return [Chart("Strength of each term", "", "Estimate / standard error", [bars])]


class RegressionFields(TypedDict):
    """The fields that every record of a regression has."""

    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]


def regression_fields(regression: Regression) -> RegressionFields:
    return RegressionFields(coefficients=regression.coefficients, steps=regression.steps, dropped=regression.dropped)


def regression_grids(
    coefficients: Mapping[str, Coefficient],
    steps: Sequence[SelectionStep],
    dropped: Mapping[str, str],
    by_least_squares: bool,
    stage: str = "",
    tests: str = "",
) -> list[Block]:
    """Return the tables of a regression: its selection path, its coefficients, and what was dropped.

    `stage` is added to each title, as in ": severity". `tests` says which tests the selection used, if not the usual.
    """
    if not tests:
        tests = "Partial F tests." if by_least_squares else "Score chi-square to enter, Wald chi-square to stay."
    numbered_steps = {str(number): step for number, step in enumerate(steps, 1)}
    step_columns = ("action", "feature", "statistic", "df", "p_value")
    labels = {"statistic": "t"} if by_least_squares else None
    return [
        Grid.of(f"Selection path{stage}", numbered_steps, *step_columns, key_label="Step", caption=tests),
        Grid.of(f"Coefficients{stage}", coefficients, key_label="Term", labels=labels),
        Grid(f"Dropped{stage}", [("Feature", "text"), ("Reason", "text")], list(dropped.items())),
    ]
