"""What `validate migration` finds, and how it is shown."""

from dataclasses import dataclass

from baselcli.results import Block, Facts, Format, Grid, figure
from baselcli.validate.verdicts.result import VerdictResult, verdict_blocks


@dataclass(frozen=True, kw_only=True)
class MigrationResult(VerdictResult):
    """A migration matrix and its tests. Every matrix has a row for each grade at the start."""

    n: int = figure("Accounts at the start", "count", "The number of accounts with a grade in the base table.")
    new: int = figure("New accounts", "count", "The number of accounts that are in the current table only.")
    grades: list[str]
    """The grades, best first."""
    exits: list[str]
    """The ways in which an account can end without a grade."""
    counts: list[list[int]]
    """The number of accounts, with a column for each grade and then one for each exit."""
    shares: list[list[float]]
    """The same counts, as shares of their row."""
    stable_share: float = figure("Same grade", "percent", "The share of the accounts that kept their grade.")
    upgrade_share: float = figure("Upgraded", "percent", "The share of the accounts that moved to a better grade.")
    downgrade_share: float = figure("Downgraded", "percent", "The share of the accounts that moved to a worse grade.")
    mwb_upper: float | None = figure(
        "Bandwidth of downgrades (upper MWB)", "ratio", "The ECB's matrix weighted bandwidth above the diagonal."
    )
    mwb_lower: float | None = figure(
        "Bandwidth of upgrades (lower MWB)", "ratio", "The ECB's matrix weighted bandwidth below the diagonal."
    )
    null: str = figure("Null hypothesis", "text", "The null hypothesis of the z-tests.")
    z: list[list[float]]
    """The ECB's z statistic for each move between two grades."""
    p_values: list[list[float]]

    def describe(self) -> list[Block]:
        return [self._matrix_grid(), self._test_grid(), self._summary(), *verdict_blocks(self.verdict, self.reasons)]

    def _matrix_grid(self) -> Grid:
        columns: list[tuple[str, Format]] = [("From", "text"), ("Accounts", "count")]
        columns += [(name, "percent") for name in (*self.grades, *self.exits)]
        by_grade = zip(self.grades, self.counts, self.shares, strict=True)
        return Grid("Migration matrix", columns, [(grade, sum(counts), *shares) for grade, counts, shares in by_grade])

    def _test_grid(self) -> Grid:
        columns: list[tuple[str, Format]] = [("From", "text")]
        columns += [(grade, "p_value") for grade in self.grades]
        rows = [(grade, *p_values) for grade, p_values in zip(self.grades, self.p_values, strict=True)]
        return Grid("p-values of the z-tests", columns, rows, f"Null hypothesis: {self.null}.")

    def _summary(self) -> Facts:
        return Facts.of(
            "Migration",
            self,
            "n",
            "new",
            "stable_share",
            "upgrade_share",
            "downgrade_share",
            "mwb_upper",
            "mwb_lower",
            "shown_verdict",
            keep_blank=True,
        )
