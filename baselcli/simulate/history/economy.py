"""A simulated regional economy with one recession."""

from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats

RECESSION_PEAK, RECESSION_WIDTH = 0.5, 0.11
"""The middle of the recession and its standard deviation, as shares of the history."""


@dataclass(frozen=True)
class Economy:
    """Each is regions by months. Unemployment and the prime rate are in percent; the others are indices from 100."""

    unemployment: Floats
    income: Floats
    house_prices: Floats
    prime_rate: Floats

    @classmethod
    def drawn(cls, regions: int, months: int, rng: np.random.Generator) -> "Economy":
        time = np.arange(months) / max(months - 1, 1)
        peaks = RECESSION_PEAK + rng.normal(0, 0.04, (regions, 1))
        slump = rng.uniform(0.5, 1.4, (regions, 1)) * np.exp(-0.5 * ((time - peaks) / RECESSION_WIDTH) ** 2)

        def wander(rows: int, *, spread: float) -> Floats:
            path = rng.normal(0, spread, (rows, months))
            for month in range(1, months):
                path[:, month] = 0.95 * path[:, month - 1] + 0.31 * path[:, month]
            return path

        return cls(
            unemployment=np.maximum(
                rng.uniform(4.5, 6.5, (regions, 1)) + 4 * slump + wander(regions, spread=0.5), 1
            ).round(1),
            income=(100 - 7 * slump + wander(regions, spread=4)).round(1),
            house_prices=(100 * np.exp(0.001 * np.arange(months) - 0.2 * slump + wander(regions, spread=0.02))).round(
                1
            ),
            prime_rate=np.repeat(np.maximum(5 + wander(1, spread=1.2), 1), regions, axis=0).round(2),
        )
