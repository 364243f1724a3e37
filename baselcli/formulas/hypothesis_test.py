"""The outcome of a statistical test."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HypothesisTest:
    """A test with its null hypothesis. One that cannot run has no p-value, and carries the `reason`."""

    name: str
    null: str
    statistic: float | None = None
    p_value: float | None = None
    df: float | None = None
    reason: str | None = None
    light: str | None = None
