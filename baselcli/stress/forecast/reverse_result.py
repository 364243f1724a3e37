"""What `stress reverse` finds, and how it is shown."""

from dataclasses import dataclass

from baselcli.results import Block, Chart, Facts, Paragraph, Result, Series, figure


@dataclass(frozen=True, kw_only=True)
class ReverseResult(Result):
    """A reverse stress test. At the multiple m, each driver is `baseline + m × (adverse − baseline)`."""

    as_of: str | None = figure("Reporting date", "text", "The end of the panel, after which the scenario begins.")
    measure: str = figure("Measure", "text", "What the losses are: a defaulted balance, or a credit loss.")
    multiple: float | None = figure(
        "Multiple", "number", "The least multiple of the scenario that reaches the loss. It is empty if none does."
    )
    conclusion: str = figure("Conclusion", "text", "The outcome of the search, in a sentence.")
    loss: float = figure("Loss to reach", "money", "The loss for which the multiple is sought.")
    base_loss: float = figure("Base case", "money", "The loss in the baseline, where the multiple is 0.")
    stressed_loss: float = figure(
        "Scenario as written", "money", "The loss in the adverse scenario without mitigation, where the multiple is 1."
    )
    curve: dict[str, list[float]]
    """Some multiples under the key `multiple`, and the loss at each of them under `loss`."""

    def describe(self) -> list[Block]:
        summary = Facts.of(f"Reverse stress test: {self.measure}", self, "as_of", "base_loss", "stressed_loss", "loss")
        return [summary, Paragraph(self.conclusion), self._chart()]

    def _chart(self) -> Chart:
        multiples = self.curve["multiple"]
        name = self.measure.capitalize()
        lines = [
            Series(name, multiples, self.curve["loss"]),
            Series("Loss to reach", [0, multiples[-1]], [self.loss] * 2, "dashed"),
        ]
        if self.multiple is not None:
            lines.append(Series("", [self.multiple], style="marker"))
        return Chart(f"{name} by severity", "Multiple of the scenario", name, lines, y_format="money")
