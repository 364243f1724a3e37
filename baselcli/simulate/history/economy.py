"""A simulated regional economy with one recession."""

from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats

RECESSION_PEAK = 0.5
"""The recession is deepest after this share of the history."""
RECESSION_WIDTH = 0.11
"""The recession is a bell curve with this standard deviation, as a share of the history."""
ZIP_CODES_PER_REGION = 5


def region_names(regions: int) -> list[str]:
    return [f"R{number:02}" for number in range(1, regions + 1)]


def zip_codes(regions: int) -> list[str]:
    """Return the zip codes of all regions, region by region."""
    return [f"{1001 + 700 * region + offset:05}" for region in range(regions) for offset in range(ZIP_CODES_PER_REGION)]


@dataclass(frozen=True)
class Economy:
    """The macroeconomic series, each of shape (regions, months).

    Unemployment and the prime rate are in percent. Income and house prices are indices that start near 100.
    """

    unemployment: Floats
    income: Floats
    house_prices: Floats
    prime_rate: Floats

    @property
    def regions(self) -> int:
        return self.unemployment.shape[0]

    @property
    def months(self) -> int:
        return self.unemployment.shape[1]

    @classmethod
    def drawn(cls, regions: int, months: int, rng: np.random.Generator) -> "Economy":
        """Draw an economy in which the recession has its own timing and depth in each region."""
        time = np.arange(months) / max(months - 1, 1)
        peaks = RECESSION_PEAK + rng.normal(0, 0.04, (regions, 1))
        depths = rng.uniform(0.5, 1.4, (regions, 1))
        recession = depths * np.exp(-0.5 * ((time - peaks) / RECESSION_WIDTH) ** 2)

        normal_unemployment = rng.uniform(4.5, 6.5, (regions, 1))
        unemployment = normal_unemployment + 4 * recession + _autoregressive_noise(regions, months, 0.5, rng)
        income = 100 - 7 * recession + _autoregressive_noise(regions, months, 4, rng)
        log_prices = 0.001 * np.arange(months) - 0.2 * recession + _autoregressive_noise(regions, months, 0.02, rng)
        national_prime_rate = np.maximum(5 + _autoregressive_noise(1, months, 1.2, rng), 1)
        return cls(
            unemployment=np.maximum(unemployment, 1).round(1),
            income=income.round(1),
            house_prices=(100 * np.exp(log_prices)).round(1),
            prime_rate=np.repeat(national_prime_rate, regions, axis=0).round(2),
        )


def _autoregressive_noise(paths: int, months: int, std: float, rng: np.random.Generator) -> Floats:
    """Draw AR(1) paths. They keep about the standard deviation `std`, because 0.95² + 0.31² is nearly 1."""
    noise = rng.normal(0, std, (paths, months))
    for month in range(1, months):
        noise[:, month] = 0.95 * noise[:, month - 1] + 0.31 * noise[:, month]
    return noise
