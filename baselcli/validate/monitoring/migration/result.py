"""What `validate migration` finds, and how it is shown."""

from dataclasses import dataclass

from baselcli.results import Block, Facts, Format, Grid, Result
from baselcli.validate.verdicts.findings import NOT_ASSESSED, verdict_blocks


@dataclass(frozen=True, kw_only=True)
class MigrationResult(Result):
    """Rows are opening grades. `counts` and `shares` have a column for each grade, and then for each of `exits`."""

    verdict: str | None
    reasons: list[str]
    n: int
    new: int
    grades: list[str]
    exits: list[str]
    counts: list[list[int]]
    shares: list[list[float]]
    stable_share: float
    upgrade_share: float
    downgrade_share: float
    mwb_upper: float | None
    mwb_lower: float | None
    null: str
    z: list[list[float]]
    p_values: list[list[float]]

    def describe(self) -> list[Block]:
        shares: list[tuple[str, Format]] = [(name, "percent") for name in (*self.grades, *self.exits)]
        tests: list[tuple[str, Format]] = [(name, "p_value") for name in self.grades]
        matrix = [
            (grade, sum(counts), *row) for grade, counts, row in zip(self.grades, self.counts, self.shares, strict=True)
        ]
        summary = Facts(
            "Migration",
            [
                ("Accounts at the start", self.n, "count"),
                ("New accounts", self.new, "count"),
                ("Same grade", self.stable_share, "percent"),
                ("Upgraded", self.upgrade_share, "percent"),
                ("Downgraded", self.downgrade_share, "percent"),
                ("Bandwidth of downgrades (upper MWB)", self.mwb_upper, "ratio"),
                ("Bandwidth of upgrades (lower MWB)", self.mwb_lower, "ratio"),
                ("Verdict", self.verdict or NOT_ASSESSED, "text"),
            ],
        )
        return [
            Grid("Migration matrix", [("From", "text"), ("Accounts", "count"), *shares], matrix),
            Grid(
                "p-values of the z-tests",
                [("From", "text"), *tests],
                [(g, *row) for g, row in zip(self.grades, self.p_values, strict=True)],
                f"Null hypothesis: {self.null}.",
            ),
            summary,
            *verdict_blocks(self.verdict, self.reasons),
        ]
