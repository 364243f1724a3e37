"""What `prep cohort` found, and how it is shown."""

import math
from dataclasses import dataclass, replace

from baselcli.results import Block, Grid, Result, figure, shown_as


def _rate(defaults: int, members: int) -> float:
    return defaults / members if members else math.nan


@dataclass(frozen=True)
class CohortWaterfall:
    """The steps from all the accounts in the file to the members of one cohort, and the outcomes of those members."""

    as_of: str = figure("As of", "text", "The month of the cohort.")
    accounts_read: int = figure("Accounts read", "count", "The number of accounts in the whole file.")
    not_on_book: int = figure("Not on the book", "count", "The number of accounts without a row in the as-of month.")
    in_default: int = figure("In default", "count", "The number of accounts with a cause of default in that month.")
    on_probation: int = figure("On probation", "count", "The number of accounts that are on probation in that month.")
    kept: int = figure("Kept", "count", "The number of accounts in the cohort.")
    defaults: int = figure("Defaults", "count", "The number of the cohort's accounts that default in the window.")
    closed: int = figure("Left", "count", "The number of non-defaults that left the book before the window ended.")
    left_in_arrears: int = figure(
        "Left in arrears", "count", "The number of non-defaults that left in the window, 30 days or more past due."
    )
    with_holes: int = figure("Any hole", "count", "The number of non-defaults with months missing from the window.")
    with_long_holes: int = figure(
        "Long hole", "count", "The number of non-defaults with a hole in the window that could hide a default."
    )
    obligors: int | None = figure("Obligors", "count", "The number of obligors in the cohort.", optional=True)
    obligor_defaults: int | None = figure(
        "Defaults", "count", "The number of the cohort's obligors that default in the window.", optional=True
    )

    @property
    @shown_as("Rate", "percent")
    def account_rate(self) -> float:
        """The share of the cohort's accounts that default in the window."""
        return _rate(self.defaults, self.kept)

    @property
    @shown_as("Rate", "percent")
    def obligor_rate(self) -> float:
        """The share of the cohort's obligors that default in the window."""
        return _rate(self.obligor_defaults or 0, self.obligors or 0)

    @property
    @shown_as("Left up to date", "count")
    def left_up_to_date(self) -> int:
        """The number of non-defaults that left in the window, less than 30 days past due."""
        return self.closed - self.left_in_arrears

    @property
    @shown_as("Short hole", "count")
    def with_short_holes(self) -> int:
        """The number of non-defaults whose holes in the window are too short to hide a default."""
        return self.with_holes - self.with_long_holes

    def with_deductions_negative(self) -> "CohortWaterfall":
        """Return the counts as the table shows them, where those that are taken off have a minus sign."""
        return replace(
            self, not_on_book=-self.not_on_book, in_default=-self.in_default, on_probation=-self.on_probation
        )


@dataclass(frozen=True, kw_only=True)
class CohortResult(Result):
    """The size and the default rate of all cohorts together, with the waterfall of each."""

    n: int = figure("Kept", "count", "The number of rows that were written, over all cohorts.")
    defaults: int = figure("Defaults", "count", "The number of those rows with a default in their window.")
    default_rate: float = figure("Rate", "percent", "The defaults over the rows.", is_fraction=True)
    obligor_default_rate: float | None = figure(
        "Obligor default rate", "percent", "The default rate with each obligor counted once a cohort.", optional=True
    )
    waterfall: list[CohortWaterfall]

    @classmethod
    def of(cls, waterfall: list[CohortWaterfall]) -> "CohortResult":
        kept = sum(cohort.kept for cohort in waterfall)
        defaults = sum(cohort.defaults for cohort in waterfall)
        obligors = sum(cohort.obligors or 0 for cohort in waterfall)
        obligor_defaults = sum(cohort.obligor_defaults or 0 for cohort in waterfall)
        return cls(
            n=kept,
            defaults=defaults,
            default_rate=_rate(defaults, kept),
            obligor_default_rate=obligor_defaults / obligors if obligors else None,
            waterfall=waterfall,
        )

    def describe(self) -> list[Block]:
        blocks: list[Block] = [self._accounts_grid()]
        if self.obligor_default_rate is not None:
            names = ("as_of", "obligors", "obligor_defaults", "obligor_rate")
            blocks.append(Grid.of("Each obligor counted once", self.waterfall, *names))
        if any(cohort.left_in_arrears or cohort.with_holes for cohort in self.waterfall):
            blocks.append(self._unseen_grid())
        return blocks

    def _accounts_grid(self) -> Grid:
        names = (
            "as_of",
            "accounts_read",
            "not_on_book",
            "in_default",
            "on_probation",
            "kept",
            "defaults",
            "account_rate",
        )
        cohorts = [cohort.with_deductions_negative() for cohort in self.waterfall]
        grid = Grid.of("From accounts read to accounts kept", cohorts, *names)
        if len(cohorts) == 1:
            return grid
        total_row = ("all", "", "", "", "", self.n, self.defaults, self.default_rate)
        return replace(grid, rows=[*grid.rows, total_row])

    def _unseen_grid(self) -> Grid:
        names = ("as_of", "left_up_to_date", "left_in_arrears", "with_short_holes", "with_long_holes")
        return Grid.of(
            "Non-defaults that were not seen for the whole window",
            self.waterfall,
            *names,
            caption="A long hole is one that could hide a default.",
        )
