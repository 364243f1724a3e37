"""What `lifetime movement` found, and how it is shown."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from baselcli.results import Block, Chart, Facts, Format, Grid, Paragraph, Result, Series, figure

_LINE_LABELS = {
    "opening": "Opening",
    "transfers": "Transfers",
    "new": "New",
    "repaid": "Repaid",
    "remeasured": "Remeasured",
    "written_off": "Written off",
    "closing": "Closing",
}
_BALANCE_LINE_LABELS = _LINE_LABELS | {"remeasured": "Drawn less paid"}
_ORDER_WITH_STAGES = (
    "A loan first moves to its closing stage with its opening amount, is then remeasured, and is written off last. "
    "One that is gone stays in its opening stage, and is repaid unless it has a write-off."
)
_ORDER_WITHOUT_STAGES = "A loan is remeasured, and then written off. One that leaves without a write-off is repaid."


@dataclass(frozen=True, kw_only=True)
class MovementLine:
    """One line of the movement of an amount, or of the number of loans. Under CECL it has no stages.

    Each figure has its sign, so that the lines before the closing one add up to it.
    """

    line: str = figure("Line", "text", "The balance or the cause of change that the line stands for.")
    stage_1: float | None = figure("Stage 1", "money", "The part of the line that is in stage 1.", optional=True)
    stage_2: float | None = figure("Stage 2", "money", "The part of the line that is in stage 2.", optional=True)
    stage_3: float | None = figure("Stage 3", "money", "The part of the line that is in stage 3.", optional=True)
    total: float = figure("Total", "money", "The line over all stages.")


@dataclass(frozen=True)
class StageTransfer:
    """The loans that went from one stage to another."""

    from_stage: int = figure("From stage", "count", "The stage at the opening date.")
    to_stage: int = figure("To stage", "count", "The stage at the closing date.")
    n: int = figure("Loans", "count", "The number of loans.")
    allowance: float = figure("Allowance", "money", "Their allowance at the opening date.")
    balance: float | None = figure("Balance", "money", "Their gross balance at the opening date.", optional=True)


@dataclass(frozen=True, kw_only=True)
class MovementResult(Result):
    """The movement between two dates. The opening allowance plus the charge, less the write-offs, is the closing."""

    opening: float = figure("Opening allowance", "money", "The allowance at the earlier date.")
    charge: float = figure("Charge for the period", "money", "The change in the allowance that goes to profit or loss.")
    written_off: float = figure("Written off", "money", "The amount written off between the two dates.")
    closing: float = figure("Closing allowance", "money", "The allowance at the later date.")
    allowance: list[MovementLine]
    balance: list[MovementLine]
    loans: list[MovementLine]
    transfers: list[StageTransfer]

    @property
    def order(self) -> str:
        """The order in which changes are attributed. Any split by cause depends on it, so it is always shown."""
        return _ORDER_WITHOUT_STAGES if self.allowance[0].stage_1 is None else _ORDER_WITH_STAGES

    def records(self) -> list[dict[str, Any]]:
        """Return the rows of the output table: one for each measure and line."""
        records = []
        for measure, lines in (("allowance", self.allowance), ("balance", self.balance), ("loans", self.loans)):
            for line in lines:
                cells = {key: value for key, value in asdict(line).items() if value is not None}
                records.append({"measure": measure} | cells)
        return records

    def describe(self) -> list[Block]:
        shown = [line for line in self.allowance if line.line != "transfers"]
        bars = Series("", [_LINE_LABELS[line.line] for line in shown], [line.total for line in shown], "bars")
        chart = Chart("Movement of the allowance", "", "Allowance", [bars], y_format="money")
        return [*self.sheets(), Paragraph(self.order), chart]

    def sheets(self) -> list[Block]:
        """Return the sheets of the workbook."""
        names = ("opening", "charge", "written_off", "closing")
        return [
            Facts.of("Movement of the allowance", self, *names, ("Remark", self.order, "text")),
            _lines_grid("Allowance", self.allowance, _LINE_LABELS),
            _lines_grid("Gross balance", self.balance, _BALANCE_LINE_LABELS),
            _as_counts(_lines_grid("Loans", self.loans, _LINE_LABELS)),
            Grid.of("Transfers, at opening amounts", self.transfers),
        ]


def _lines_grid(title: str, lines: list[MovementLine], labels: Mapping[str, str]) -> Grid:
    return Grid.of(title, {labels[line.line]: line for line in lines}, "stage_1", "stage_2", "stage_3", "total")


def _as_counts(grid: Grid) -> Grid:
    """Show the amounts of a grid as counts, for the lines that count loans."""
    columns: list[tuple[str, Format]] = [(label, "count" if form == "money" else form) for label, form in grid.columns]
    return replace(grid, columns=columns)
