"""What `validate replicate` finds, and how it is shown."""

from dataclasses import dataclass, replace
from typing import Any

from baselcli.replication.comparison import EstimatePair
from baselcli.results import Block, Facts, Grid, Result, figure


@dataclass(frozen=True, kw_only=True)
class ReplicateResult(Result):
    """A model file's estimates beside those of a second estimation."""

    agrees: bool = figure("Agrees with the model", "text", "Whether the replica gives every estimate of the file.")
    largest_difference: float = figure(
        "Largest difference in a coefficient",
        "number",
        "The largest absolute difference between a coefficient of the file and that of the replica.",
    )
    fingerprint_matches: bool = figure(
        "Fingerprint of the data matches", "text", "Whether the data has the SHA-256 hash that the fit recorded."
    )
    edited: list[str]
    """The estimates whose value in the file is not the one that the fit recorded."""
    differing: list[str]
    """The estimates whose value in the file is not the replica's."""
    software: str = figure("Estimated again by", "text", "The software that made the second estimation.")
    n: int = figure("Rows", "count", "The number of rows in the second estimation.")
    fitted_n: int | None = figure("Rows in the fit", "count", "The number of rows that the fit recorded.")
    coefficients: dict[str, EstimatePair]
    figures: dict[str, EstimatePair]
    """The estimates that are not coefficients, such as weights of evidence or a Tobit model's sigma."""

    def describe(self) -> list[Block]:
        return [self._summary(), _grid("Coefficients", self.coefficients), _grid("Other estimates", self.figures)]

    def _summary(self) -> Facts:
        # A difference is shown to two significant digits, however small it is.
        difference: Any = f"{self.largest_difference:.2g}"
        shown = replace(self, largest_difference=difference)
        row_counts = ["n"] if self.fitted_n == self.n else ["n", "fitted_n"]
        names = ["agrees", "software", "fingerprint_matches", *row_counts, "largest_difference"]
        return Facts.of("Replication", shown, *names)


def _grid(title: str, pairs: dict[str, EstimatePair]) -> Grid:
    names = ["estimate", "replicated"]
    if any(pair.replicated_std_error for pair in pairs.values()):
        names += ["std_error", "replicated_std_error"]
    if any(pair.finding for pair in pairs.values()):
        names.append("finding")
    return Grid.of(title, pairs, *names, keep_blank=True)
