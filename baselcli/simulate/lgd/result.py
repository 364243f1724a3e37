"""What `simulate lgd` returns, and how it is shown."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from scipy import special

from baselcli.errors import counted
from baselcli.formulas.arrays import Array
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Format, Grid, Result, Series, figure
from baselcli.simulate.lgd.mixture import BetaMixture

NamedMatrix = dict[str, dict[str, float]]
_MAX_QQ_ROWS = 100_000


@dataclass(frozen=True, kw_only=True)
class SimulateLgdResult(Result):
    """The distribution of a simulated LGD portfolio, in the form of Kimura and Rezende's Tables 2 and 3."""

    n: int = figure("Rows", "count", "The number of simulated rows.")
    mixture: BetaMixture
    statistics: dict[str, dict[str, float]]
    """These are the descriptive statistics of each column."""
    correlations: NamedMatrix
    """These are the Pearson correlations of the columns."""
    requested: NamedMatrix | None = field(metadata=IF_SET)
    """In a join by copula, these are the rank correlations that were asked for."""
    realised: NamedMatrix | None = field(metadata=IF_SET)
    """In a join by copula, these are the rank correlations of the simulated rows."""
    columns: dict[str, Array] = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        return [
            self._mixture_grid(),
            self._statistics_grid(),
            self._correlations_grid(),
            self._rank_correlations_grid(),
            *(_histogram(name, values) for name, values in self.columns.items()),
            *(_qq_chart(name, values) for name, values in self.columns.items()),
        ]

    def _mixture_grid(self) -> Grid:
        mixture = self.mixture
        return Grid(
            "Mixture of the LGD",
            [("Beta", "text"), ("Weight", "number"), ("Mean", "number"), ("Variance", "number")],
            [
                ("1", mixture.weight, mixture.mean_1, mixture.variance_1),
                ("2", 1 - mixture.weight, mixture.mean_2, mixture.variance_2),
            ],
        )

    def _column_headings(self) -> list[tuple[str, Format]]:
        """Return the headings of a grid that has a label and then a figure for each simulated column."""
        return [("", "text"), *((name, "ratio") for name in self.statistics)]

    def _statistics_grid(self) -> Grid:
        rows = [(key, *(column[key] for column in self.statistics.values())) for key in self.statistics["lgd"]]
        return Grid(f"Statistics of {counted(self.n, 'simulated row')} (Table 2)", self._column_headings(), rows)

    def _correlations_grid(self) -> Grid:
        rows = [(name, *row.values()) for name, row in self.correlations.items()]
        return Grid("Correlations (Table 3)", self._column_headings(), rows)

    def _rank_correlations_grid(self) -> Grid:
        requested = self.requested or {}
        realised = self.realised or {}
        rows = [
            (f"{first}, {second}", requested[first][second], realised[first][second])
            for first, second in combinations(requested, 2)
        ]
        return Grid(
            "Rank correlations",
            [("Pair", "text"), ("Requested", "ratio"), ("Realised", "ratio")],
            rows,
            "Ties weaken the correlations of a 0/1 variable.",
        )


def _histogram(name: str, values: Array) -> Chart:
    counts, edges = np.histogram(values, 40)
    midpoints = (edges[1:] + edges[:-1]) / 2
    return Chart(f"Histogram of {name}", "", "Rows", [Series(name, midpoints.tolist(), counts.tolist(), "bars")])


def _qq_chart(name: str, values: Array) -> Chart:
    """Chart a column's quantiles against those of the normal distribution with its mean and standard deviation."""
    max_z = -special.ndtri(0.5 / max(len(values), 2))
    z = np.linspace(-1, 1, 101) * max_z
    sample = values[:_MAX_QQ_ROWS].astype(float)
    series = [
        Series("", z.tolist(), (sample.mean() + sample.std() * z).tolist(), "reference"),
        Series("", z.tolist(), np.quantile(sample, special.ndtr(z)).tolist(), "points"),
    ]
    return Chart(f"Q-Q chart of {name}", "Normal quantile", name, series)
