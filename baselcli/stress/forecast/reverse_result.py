"""What `stress reverse` finds, and how it is shown."""

from dataclasses import dataclass

from baselcli.results import Block, Chart, Facts, Paragraph, Result, Series


@dataclass(frozen=True, kw_only=True)
class ReverseResult(Result):
    """At multiple m, each driver is `base + m × (stressed − base)`, without mitigation. None if no m is enough."""

    measure: str
    """What the losses are: a defaulted balance, or a credit loss."""
    multiple: float | None
    conclusion: str
    loss: float
    base_loss: float
    stressed_loss: float
    curve: dict[str, list[float]]

    def describe(self) -> list[Block]:
        figures = [
            ("Base case", self.base_loss),
            ("Scenario as written", self.stressed_loss),
            ("Loss to reach", self.loss),
        ]
        x, name = self.curve["multiple"], self.measure.capitalize()
        lines = [
            Series(name, x, self.curve["loss"]),
            Series("Loss to reach", [0, x[-1]], [self.loss] * 2, "dashed"),
        ]
        if self.multiple is not None:
            lines.append(Series("", [self.multiple], style="marker"))
        return [
            Facts(f"Reverse stress test: {self.measure}", [(label, value, "money") for label, value in figures]),
            Paragraph(self.conclusion),
            Chart(f"{name} by severity", "Multiple of the scenario", name, lines, y_format="money"),
        ]
