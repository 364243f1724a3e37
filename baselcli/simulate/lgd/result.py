"""What `simulate lgd` returns, and how it is shown."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from baselcli.errors import counted
from baselcli.formulas.arrays import Array
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Format, Grid, Result, Series
from baselcli.simulate.lgd.mixture import Mixture

STATISTICS = ("mean", "std_error", "median", "std", "variance", "kurtosis", "skewness", "min", "max")


@dataclass(frozen=True, kw_only=True)
class SimulateLgdResult(Result):
    """`requested` and `realised` are rank correlations, for a join by copula; `correlations` are Pearson's."""

    n: int
    mixture: Mixture
    statistics: dict[str, dict[str, float]]
    correlations: dict[str, dict[str, float]]
    requested: dict[str, dict[str, float]] | None = field(metadata=IF_SET)
    realised: dict[str, dict[str, float]] | None = field(metadata=IF_SET)
    columns: dict[str, Array] = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        names, mixture = list(self.statistics), self.mixture
        heads: list[tuple[str, Format]] = [(name, "ratio") for name in names]
        components = [
            ("1", mixture.weight, mixture.mean_1, mixture.variance_1),
            ("2", 1 - mixture.weight, mixture.mean_2, mixture.variance_2),
        ]
        wanted, found = self.requested or {}, self.realised or {}
        pairs = [(f"{a}, {b}", wanted[a][b], found[a][b]) for at, a in enumerate(wanted) for b in names[at + 1 :]]
        return [
            Grid(
                "Mixture of the LGD",
                [("Beta", "text"), ("Weight", "number"), ("Mean", "number"), ("Variance", "number")],
                components,
            ),
            Grid(
                f"Statistics of {counted(self.n, 'simulated row')} (Table 2)",
                [("", "text"), *heads],
                [(key, *(self.statistics[name][key] for name in names)) for key in STATISTICS],
            ),
            Grid(
                "Correlations (Table 3)",
                [("", "text"), *heads],
                [(name, *row.values()) for name, row in self.correlations.items()],
            ),
            Grid(
                "Rank correlations",
                [("Pair", "text"), ("Requested", "ratio"), ("Realised", "ratio")],
                pairs,
                "Ties weaken the correlations of a 0/1 variable.",
            ),
            *(
                chart
                for kind in (_histogram, _normal_quantiles)
                for chart in map(kind, self.columns, self.columns.values())
            ),
        ]


def _histogram(name: str, values: Array) -> Chart:
    counts, edges = np.histogram(values, 40)
    return Chart(
        f"Histogram of {name}",
        "",
        "Rows",
        [Series(name, ((edges[1:] + edges[:-1]) / 2).tolist(), counts.tolist(), "bars")],
    )


def _normal_quantiles(name: str, values: Array) -> Chart:
    z, values = np.linspace(-1, 1, 101) * -special.ndtri(0.5 / max(len(values), 2)), values[:100_000].astype(float)
    series = [
        Series("", z.tolist(), (values.mean() + values.std() * z).tolist(), "reference"),
        Series("", z.tolist(), np.quantile(values, special.ndtr(z)).tolist(), "points"),
    ]
    return Chart(f"Q-Q chart of {name}", "Normal quantile", name, series)
