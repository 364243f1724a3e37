"""What `validate diff` finds, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.results import (
    IF_SET,
    NOT_IN_JSON,
    Block,
    Fact,
    Facts,
    Format,
    Grid,
    Paragraph,
    Result,
    figure,
    figures_of,
    shown_as,
)

_IN_UNIT_OF_PREDICTION = (
    "mean_old",
    "mean_new",
    "mean_absolute_change",
    "largest_change",
    "mean_downturn_old",
    "mean_downturn_new",
    "mean_regulatory_old",
    "mean_regulatory_new",
)


@dataclass(frozen=True)
class SettingChange:
    """One setting that differs between two model files."""

    what: str = figure("What", "text", "The path of the setting in the model file.")
    old: Any = figure("Old", "number", "The setting's value in the old file. It is None if that file lacks it.")
    new: Any = figure("New", "number", "The setting's value in the new file. It is None if that file lacks it.")

    @property
    @shown_as("Change", "percent")
    def relative(self) -> float | None:
        """This is the change as a share of the old value, if both values are numbers."""
        are_numbers = isinstance(self.old, float | int) and isinstance(self.new, float | int)
        return (self.new - self.old) / abs(self.old) if are_numbers and self.old else None


@dataclass(frozen=True, kw_only=True)
class ChangeImpact:
    """What the change of model does to a table of loans."""

    n: float = figure("Rows", "count", "The number of rows, or their total weight.")
    mean_old: float = figure("Mean prediction, old", "percent", "The mean prediction of the old model.")
    mean_new: float = figure("Mean prediction, new", "percent", "The mean prediction of the new model.")
    mean_absolute_change: float = figure(
        "Mean absolute change", "percent", "The mean of the absolute change in a row's prediction."
    )
    largest_change: float = figure("Largest change", "percent", "The largest absolute change in any row's prediction.")
    regraded_share: float | None = figure(
        "Rows in another grade", "percent", "The share of the rows whose grade changes, if both models have grades."
    )
    mean_downturn_old: float | None = figure(
        "Mean in a downturn, old", "percent", "The mean downturn estimate of the old model.", optional=True
    )
    mean_downturn_new: float | None = figure(
        "Mean in a downturn, new", "percent", "The mean downturn estimate of the new model.", optional=True
    )
    mean_regulatory_old: float | None = figure(
        "Mean for RWA, old",
        "percent",
        "The old model's mean estimate with its margin, grades or downturn.",
        optional=True,
    )
    mean_regulatory_new: float | None = figure(
        "Mean for RWA, new",
        "percent",
        "The new model's mean estimate with its margin, grades or downturn.",
        optional=True,
    )
    expected_loss_old: float | None = figure(
        "Expected loss, old", "money", "The sum of PD times LGD times EAD, as best estimates, with the old model."
    )
    expected_loss_new: float | None = figure(
        "Expected loss, new", "money", "The sum of PD times LGD times EAD, as best estimates, with the new model."
    )
    expected_loss_change: float | None = figure(
        "Change in expected loss", "percent", "The new expected loss over the old, less 1."
    )
    regulatory_expected_loss_old: float | None = figure(
        "Regulatory expected loss, old", "money", "The old expected loss from the estimates for RWA.", optional=True
    )
    regulatory_expected_loss_new: float | None = figure(
        "Regulatory expected loss, new", "money", "The new expected loss from the estimates for RWA.", optional=True
    )
    regulatory_expected_loss_change: float | None = figure(
        "Change in regulatory expected loss", "percent", "The new figure over the old, less 1.", optional=True
    )
    form: Format = field(default="percent", metadata=NOT_IN_JSON)
    """The format of a prediction: a PD or an LGD is a percentage, and an EAD is money."""

    def facts(self) -> Facts:
        items: list[Fact] = []
        for name, declared in figures_of(ChangeImpact).items():
            form = self.form if name in _IN_UNIT_OF_PREDICTION else declared.form
            items.append((declared.label, getattr(self, name), form))
        return Facts.of("Impact", self, *items)


@dataclass(frozen=True, kw_only=True)
class DiffResult(Result):
    """The differences between two model files."""

    changed: int = figure("Changes", "count", "The number of changes to the model itself.")
    changes: list[SettingChange]
    development: list[SettingChange]
    """The changes to the spec and the data with which the model was developed."""
    impact: ChangeImpact | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        blocks: list[Block] = [] if self.changes else [Paragraph("The two files hold the same model.")]
        blocks.append(Grid.of("Changes to the model", self.changes))
        blocks.append(Grid.of("Changes to its development", self.development))
        if self.impact:
            blocks.append(self.impact.facts())
        return blocks
