"""The LGD of a default in each month and scenario, from a model or from the book."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Self

import numpy as np

from baselcli.allowance.scenarios.drivers import Economy
from baselcli.allowance.spec import EclSpec
from baselcli.book import LoanFigure
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, LgdModel, count_far_outside
from baselcli.tables import Needs, Table, level_key


@dataclass(frozen=True)
class LgdForecast:
    """An LGD model or, without one, a figure for each scenario."""

    model: LgdModel | None
    figures: list[LoanFigure]
    scenario_count: int

    @classmethod
    def of(cls, book: Table, spec: EclSpec, model: LgdModel | None, scenarios: Sequence[str]) -> Self:
        if model is None:
            return cls(None, _lgd_figures(book, spec, scenarios), len(scenarios))
        if spec.lgd is not None or spec.scenario_lgd:
            raise InputError("Give the LGD by a model, or by --lgd and --scenario-lgd; not both.")
        return cls(model, [], len(scenarios))

    @property
    def needs(self) -> Needs:
        return self.model.needs if self.model else Needs([figure.column for figure in self.figures])

    def today(self, rows: AuditedRows) -> Floats:
        """Return the LGD at the reporting date, as (scenarios, loans)."""
        if self.model is None:
            return np.stack([figure.values(rows.chunk) for figure in self.figures])
        count_far_outside(self.model, rows)
        return np.tile(self.model.predict(rows), (self.scenario_count, 1))

    def by_month(self, rows: AuditedRows, economies: Iterator[Economy]) -> Iterator[Floats]:
        """Yield the LGD of a default in month 1, 2 and so on. While it does not change, the same array comes again."""
        lgd = self.today(rows)
        if self.model is None:
            yield from repeat(lgd)
            return
        previous_economy = None
        for economy in economies:
            if economy is not previous_economy:
                lgd = np.stack([self.model.predict(scenario_rows) for scenario_rows in economy])
                previous_economy = economy
            yield lgd


def _lgd_figures(book: Table, spec: EclSpec, scenarios: Sequence[str]) -> list[LoanFigure]:
    """Return each scenario's LGD: its own from --scenario-lgd, or else the common one of --lgd."""
    keys = [level_key(scenario) for scenario in scenarios]
    for name in spec.scenario_lgd:
        if level_key(name) not in keys:
            raise InputError(f"--scenario-lgd: there is no scenario {quoted(name)}. {suggestion(name, scenarios)}")
    scenario_lgds = {level_key(name): lgd for name, lgd in spec.scenario_lgd.items()}
    common_lgd = "lgd" if spec.lgd is None else spec.lgd
    figures = [LoanFigure.of(book, scenario_lgds.get(key, common_lgd), "--lgd", high=1, is_rate=True) for key in keys]
    column = figures[0].column
    if not spec.scenario_lgd and column and "downturn" in column.lower():
        book.runtime.notices.warn(
            "downturn_lgd_in_allowance",
            f"{column} seems to be a downturn LGD, but a provision takes the best estimate.",
        )
    return figures
