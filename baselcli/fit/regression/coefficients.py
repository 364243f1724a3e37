"""TO WRITE."""

from dataclasses import dataclass, field
from typing import Literal

from baselcli.results import IF_SET


@dataclass(frozen=True)
class Coefficient:
    """`statistic` is z, or t for least squares; the Wald chi-square is its square."""

    estimate: float
    std_error: float
    statistic: float
    p_value: float
    odds_ratio: float | None = field(default=None, metadata=IF_SET)
    vif: float | None = field(default=None, metadata=IF_SET)
    sign: Literal["as expected", "wrong sign"] | None = field(default=None, metadata=IF_SET)
