"""What `validate diff` finds, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.results import IF_SET, NOT_IN_JSON, Block, Facts, Format, Paragraph, Result, grid_of


@dataclass(frozen=True)
class Change:
    what: str
    old: Any
    new: Any

    @property
    def relative(self) -> float | None:
        both_numbers = isinstance(self.old, float | int) and isinstance(self.new, float | int)
        return (self.new - self.old) / abs(self.old) if both_numbers and self.old else None


@dataclass(frozen=True)
class Impact:
    n: float
    mean_old: float
    mean_new: float
    mean_absolute_change: float
    largest_change: float
    regraded_share: float | None
    mean_downturn_old: float | None = field(metadata=IF_SET)
    mean_downturn_new: float | None = field(metadata=IF_SET)
    expected_loss_old: float | None
    expected_loss_new: float | None
    expected_loss_change: float | None
    form: Format = field(default="percent", metadata=NOT_IN_JSON)
    """Of the predictions."""


@dataclass(frozen=True, kw_only=True)
class DiffResult(Result):
    """`changed` counts the changes to the model itself; `development` has those to its spec and data."""

    changed: int
    changes: list[Change]
    development: list[Change]
    impact: Impact | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        blocks: list[Block] = [] if self.changes else [Paragraph("The two files hold the same model.")]
        for title, changes in (
            ("Changes to the model", self.changes),
            ("Changes to its development", self.development),
        ):
            blocks.append(
                grid_of(
                    title,
                    changes,
                    {
                        "what": ("What", "text"),
                        "old": ("Old", "number"),
                        "new": ("New", "number"),
                        "relative": ("Change", "percent"),
                    },
                )
            )
        if found := self.impact:
            facts = Facts.of_known(
                "Impact",
                [
                    ("Rows", found.n, "count"),
                    ("Mean prediction, old", found.mean_old, found.form),
                    ("Mean prediction, new", found.mean_new, found.form),
                    ("Mean absolute change", found.mean_absolute_change, found.form),
                    ("Largest change", found.largest_change, found.form),
                    ("Rows in another grade", found.regraded_share, "percent"),
                    ("Mean in a downturn, old", found.mean_downturn_old, found.form),
                    ("Mean in a downturn, new", found.mean_downturn_new, found.form),
                    ("Expected loss, old", found.expected_loss_old, "money"),
                    ("Expected loss, new", found.expected_loss_new, "money"),
                    ("Change in expected loss", found.expected_loss_change, "percent"),
                ],
            )
            blocks.append(facts)
        return blocks
