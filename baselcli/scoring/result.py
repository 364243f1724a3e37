"""What `score` returns, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.results import IF_SET, Block, Facts, Result


@dataclass(frozen=True, kw_only=True)
class ScoreResult(Result):
    n: int
    mean_pd: float | None = field(metadata=IF_SET)
    mean_lgd: float | None = field(metadata=IF_SET)
    ead: float | None = field(metadata=IF_SET)
    expected_loss: float | None = field(metadata=IF_SET)
    expected_loss_rate: float | None = field(metadata=IF_SET)
    replaced: list[dict[str, Any]]

    def describe(self) -> list[Block]:
        return [
            Facts.of_known(
                "Scored",
                [
                    ("Rows", self.n, "count"),
                    ("Mean PD", self.mean_pd, "percent"),
                    ("Mean LGD", self.mean_lgd, "percent"),
                    ("Exposure", self.ead, "money"),
                    ("Expected loss", self.expected_loss, "money"),
                    ("Expected loss / exposure", self.expected_loss_rate, "percent"),
                ],
            )
        ]
