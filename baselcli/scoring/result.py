"""What `score` returns, and how it is shown."""

from dataclasses import dataclass
from typing import Any

from baselcli.results import Block, Facts, Result, figure


@dataclass(frozen=True, kw_only=True)
class ScoreResult(Result):
    """The totals of the scored rows. A best estimate is given only where a margin or a floor sets it apart."""

    n: int = figure("Rows", "count", "The number of rows that were scored.")
    mean_pd: float | None = figure("Mean PD", "percent", "The mean predicted PD.", optional=True, is_fraction=True)
    mean_lgd: float | None = figure("Mean LGD", "percent", "The mean predicted LGD.", optional=True)
    ead: float | None = figure("Exposure", "money", "The total exposure at default.", optional=True)
    expected_loss: float | None = figure(
        "Expected loss", "money", "The sum of PD × LGD × EAD as predicted, with any margins and floor.", optional=True
    )
    expected_loss_rate: float | None = figure(
        "Expected loss / exposure", "percent", "The expected loss as a share of the total exposure.", optional=True
    )
    mean_best_estimate_pd: float | None = figure(
        "Mean PD, best estimate",
        "percent",
        "The mean PD without its margin and floor.",
        optional=True,
        is_fraction=True,
    )
    mean_best_estimate_lgd: float | None = figure(
        "Mean LGD, best estimate", "percent", "The mean LGD without its margin.", optional=True
    )
    best_estimate_ead: float | None = figure(
        "Exposure, best estimate", "money", "The total exposure at default without its margin.", optional=True
    )
    best_estimate_expected_loss: float | None = figure(
        "Expected loss, best estimate", "money", "The sum of PD × LGD × EAD without any margin or floor.", optional=True
    )
    replaced: list[dict[str, Any]]
    """The values that a model filled in, capped or flagged: each entry has a `column`, its `rows`, and `what`."""

    def describe(self) -> list[Block]:
        return [Facts.of("Scored", self)]
