"""What `validate replicate` finds, and how it is shown."""

from dataclasses import dataclass

from baselcli.replication.comparison import Pair
from baselcli.results import Block, Facts, Format, Grid, Result


@dataclass(frozen=True, kw_only=True)
class ReplicateResult(Result):
    """`largest_difference` is that of a coefficient. `edited` names what no longer is as the fit recorded it, and
    `differing` what is not as the replica has it."""

    agrees: bool
    largest_difference: float
    fingerprint_matches: bool
    edited: list[str]
    differing: list[str]
    software: str
    n: int
    fitted_n: int | None
    coefficients: dict[str, Pair]
    figures: dict[str, Pair]

    def describe(self) -> list[Block]:
        summary = Facts.of_known(
            "Replication",
            [
                ("Agrees with the model", self.agrees, "text"),
                ("Estimated again by", self.software, "text"),
                ("Fingerprint of the data matches", self.fingerprint_matches, "text"),
                ("Rows", self.n, "count"),
                ("Rows in the fit", None if self.fitted_n == self.n else self.fitted_n, "count"),
                ("Largest difference in a coefficient", f"{self.largest_difference:.2g}", "number"),
            ],
        )
        return [summary, self._grid("Coefficients", self.coefficients), self._grid("Other estimates", self.figures)]

    def _grid(self, title: str, pairs: dict[str, Pair]) -> Grid:
        columns: list[tuple[str, Format]] = [("", "text"), ("Model", "number"), ("Replica", "number")]
        rows: list[list[object]] = [[name, pair.estimate, pair.replicated] for name, pair in pairs.items()]
        if any(pair.replicated_std_error for pair in pairs.values()):
            columns += [("Std error", "number"), ("Replica's", "number")]
            for row, pair in zip(rows, pairs.values(), strict=True):
                row += [pair.std_error, pair.replicated_std_error]
        if any(pair.is_edited or not pair.agrees for pair in pairs.values()):
            columns.append(("Finding", "text"))
            for row, pair in zip(rows, pairs.values(), strict=True):
                row.append(_finding(pair))
        return Grid(title, columns, rows)


def _finding(pair: Pair) -> str:
    if pair.is_edited:
        return "deleted" if pair.estimate is None else "edited"
    return "" if pair.agrees else "differs"
