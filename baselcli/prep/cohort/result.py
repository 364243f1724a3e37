"""What `prep cohort` found, and how it is shown."""

import math
from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Format, Grid, Result


@dataclass(frozen=True)
class Waterfall:
    as_of: str
    accounts_read: int
    not_on_book: int
    in_default: int
    on_probation: int
    kept: int
    defaults: int
    closed: int
    """Non-defaults that left the book before the window ended, of which `left_in_arrears` 30 days late or more."""
    left_in_arrears: int
    with_holes: int
    """Non-defaults with months missing from the window, of which `with_long_holes` enough to hide a default."""
    with_long_holes: int
    obligors: int | None = field(default=None, metadata=IF_SET)
    obligor_defaults: int | None = field(default=None, metadata=IF_SET)


def _rate(defaults: int, members: int) -> float:
    return defaults / members if members else math.nan


@dataclass(frozen=True, kw_only=True)
class CohortResult(Result):
    n: int
    defaults: int
    default_rate: float
    obligor_default_rate: float | None = field(default=None, metadata=IF_SET)
    waterfall: list[Waterfall]

    @classmethod
    def of(cls, waterfall: list[Waterfall]) -> "CohortResult":
        kept, defaults = sum(each.kept for each in waterfall), sum(each.defaults for each in waterfall)
        obligors = sum(each.obligors or 0 for each in waterfall)
        obligor_defaults = sum(each.obligor_defaults or 0 for each in waterfall)
        return cls(
            n=kept,
            defaults=defaults,
            default_rate=_rate(defaults, kept),
            obligor_default_rate=obligor_defaults / obligors if obligors else None,
            waterfall=waterfall,
        )

    def describe(self) -> list[Block]:
        blocks: list[Block] = [self._accounts()]
        if self.obligor_default_rate is not None:
            blocks.append(self._obligors())
        if any(each.left_in_arrears or each.with_holes for each in self.waterfall):
            blocks.append(self._unseen())
        return blocks

    def _accounts(self) -> Grid:
        rows: list[tuple[object, ...]] = [
            (
                each.as_of,
                each.accounts_read,
                -each.not_on_book,
                -each.in_default,
                -each.on_probation,
                each.kept,
                each.defaults,
                _rate(each.defaults, each.kept),
            )
            for each in self.waterfall
        ]
        if len(rows) > 1:
            rows.append(("all", "", "", "", "", self.n, self.defaults, self.default_rate))
        heads = _heads("Accounts read", "Not on the book", "In default", "On probation", "Kept", "Defaults")
        return Grid("From accounts read to accounts kept", [*heads, ("Rate", "percent")], rows)

    def _obligors(self) -> Grid:
        rows = [
            (each.as_of, each.obligors, each.obligor_defaults, _rate(each.obligor_defaults or 0, each.obligors or 0))
            for each in self.waterfall
        ]
        return Grid("Each obligor counted once", [*_heads("Obligors", "Defaults"), ("Rate", "percent")], rows)

    def _unseen(self) -> Grid:
        rows = [
            (
                each.as_of,
                each.closed - each.left_in_arrears,
                each.left_in_arrears,
                each.with_holes - each.with_long_holes,
                each.with_long_holes,
            )
            for each in self.waterfall
        ]
        return Grid(
            "Non-defaults that were not seen for the whole window",
            _heads("Left up to date", "Left in arrears", "Short hole", "Long hole"),
            rows,
            caption="A long hole is one that could hide a default.",
        )


def _heads(*counts: str) -> list[tuple[str, Format]]:
    return [("As of", "text"), *((head, "count") for head in counts)]
