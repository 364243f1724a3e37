"""What `simulate history` found, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.results import IF_SET, NOT_IN_JSON, Block, Grid, Result


@dataclass(frozen=True, kw_only=True)
class SimulateHistoryResult(Result):
    rows: dict[str, int]
    first_month: str
    last_month: str
    true_coefficients: dict[str, float] | None = field(default=None, metadata=IF_SET)
    """Of a realistic book: the logit of a default within a year in which nothing changes."""
    true_ccf: dict[str, float] | None = field(default=None, metadata=IF_SET)
    """Of a card book: the coefficients of the expected conversion factor, which is linear in its drivers."""
    frames: dict[str, Any] | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """In the Python API, the tables as pandas frames, unless they went to files."""

    def describe(self) -> list[Block]:
        return [
            Grid(
                f"Simulated book, {self.first_month} to {self.last_month}",
                [("Table", "text"), ("Rows", "count")],
                list(self.rows.items()),
            )
        ]
