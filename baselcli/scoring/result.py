"""What `score` returns, and how it is shown."""

from dataclasses import dataclass
from typing import Any

from baselcli.results import Block, Facts, Result, figure


@dataclass(frozen=True, kw_only=True)
class ScoreResult(Result):
    """The totals of the scored rows."""

    n: int = figure("Rows", "count", "The number of rows that were scored.")
    mean_pd: float | None = figure("Mean PD", "percent", "The mean predicted PD.", optional=True, is_fraction=True)
    mean_lgd: float | None = figure("Mean LGD", "percent", "The mean predicted LGD.", optional=True)
    ead: float | None = figure("Exposure", "money", "The total exposure at default.", optional=True)
    expected_loss: float | None = figure("Expected loss", "money", "The sum of PD × LGD × EAD.", optional=True)
    expected_loss_rate: float | None = figure(
        "Expected loss / exposure", "percent", "The expected loss as a share of the total exposure.", optional=True
    )
    replaced: list[dict[str, Any]]
    """The values that a model filled in, capped or flagged: each entry has a `column`, its `rows`, and `what`."""

    def describe(self) -> list[Block]:
        return [Facts.of("Scored", self)]
