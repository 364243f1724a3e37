"""What `lifetime movement` found, and how it is shown."""

from dataclasses import asdict, dataclass, field
from typing import Any

from baselcli.results import IF_SET, Block, Chart, Facts, Format, Grid, Paragraph, Result, Series, grid_of

LINES = {
    "opening": "Opening",
    "transfers": "Transfers",
    "new": "New",
    "repaid": "Repaid",
    "remeasured": "Remeasured",
    "written_off": "Written off",
    "closing": "Closing",
}
_FOR_BALANCES = {"remeasured": "Drawn less paid"}
_ORDER = (
    "A loan first moves to its closing stage with its opening amount, is then remeasured, and is written off last. "
    "One that is gone stays in its opening stage, and is repaid unless it has a write-off."
)
_ORDER_WITHOUT_STAGES = "A loan is remeasured, and then written off. One that leaves without a write-off is repaid."


@dataclass(frozen=True)
class Line:
    """With its sign, so that the lines before `closing` add up to it."""

    line: str
    stage_1: float | None = field(metadata=IF_SET)
    stage_2: float | None = field(metadata=IF_SET)
    stage_3: float | None = field(metadata=IF_SET)
    total: float


@dataclass(frozen=True)
class Transfer:
    """The loans that went from one stage to another, with their opening amounts."""

    from_stage: int
    to_stage: int
    n: int
    allowance: float
    balance: float | None = field(metadata=IF_SET)


_TRANSFER_COLUMNS: dict[str, tuple[str, Format]] = {
    "from_stage": ("From stage", "count"),
    "to_stage": ("To stage", "count"),
    "n": ("Loans", "count"),
    "allowance": ("Allowance", "money"),
    "balance": ("Balance", "money"),
}


def _grid(title: str, lines: list[Line], form: Format, labels: dict[str, str] = LINES) -> Grid:
    columns = {f"stage_{stage}": (f"Stage {stage}", form) for stage in (1, 2, 3)} | {"total": ("Total", form)}
    return grid_of(title, lines, columns, names=("", [labels[each.line] for each in lines]))


@dataclass(frozen=True, kw_only=True)
class MovementResult(Result):
    """`charge` goes to profit or loss: the opening allowance plus it, less the write-offs, is the closing one."""

    opening: float
    charge: float
    written_off: float
    closing: float
    allowance: list[Line]
    balance: list[Line]
    loans: list[Line]
    transfers: list[Transfer]

    def records(self) -> list[dict[str, Any]]:
        measures = {"allowance": self.allowance, "balance": self.balance, "loans": self.loans}
        return [
            {"measure": measure, "line": each.line}
            | {key: float(value) for key, value in asdict(each).items() if key != "line" and value is not None}
            for measure, lines in measures.items()
            for each in lines
        ]

    def sheets(self) -> list[Block]:
        facts: list[tuple[str, Any, Format]] = [
            ("Opening allowance", self.opening, "money"),
            ("Charge for the period", self.charge, "money"),
            ("Written off", self.written_off, "money"),
            ("Closing allowance", self.closing, "money"),
            ("Remark", self.order, "text"),
        ]
        return [
            Facts("Movement of the allowance", facts),
            _grid("Allowance", self.allowance, "money"),
            _grid("Gross balance", self.balance, "money", LINES | _FOR_BALANCES),
            _grid("Loans", self.loans, "count"),
            grid_of("Transfers, at opening amounts", self.transfers, _TRANSFER_COLUMNS),
        ]

    @property
    def order(self) -> str:
        return _ORDER_WITHOUT_STAGES if self.allowance[0].stage_1 is None else _ORDER

    def describe(self) -> list[Block]:
        shown = [each for each in self.allowance if each.line != "transfers"]
        bars = Series("", [LINES[each.line] for each in shown], [each.total for each in shown], "bars")
        chart = Chart("Movement of the allowance", "", "Allowance", [bars], y_format="money")
        return [*self.sheets(), Paragraph(self.order), chart]
