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
from baselcli.formulas.irb_parameters import MAX_LGD
from baselcli.model import AuditedRows, BestEstimate, LgdModel
from baselcli.notices import note
from baselcli.specs import unused_option
from baselcli.tables import Needs, Table, level_key

ABOVE_ONE = note("lgds_above_one", "with an LGD above 100%, which is used as it stands")
_BEST_ESTIMATE = "best_estimate_lgd"
_REGULATORY_LGDS = ("predicted_lgd", "downturn_lgd", "regulatory_lgd")
"""The columns of `score` and `capital` that hold a margin, a downturn or a floor, if a best estimate is beside them."""


@dataclass(frozen=True)
class LgdForecast:
    """An LGD model or, without one, a figure for each scenario."""

    estimate: BestEstimate[LgdModel] | None
    figures: list[LoanFigure]
    scenario_count: int

    @classmethod
    def of(cls, book: Table, spec: EclSpec, estimate: BestEstimate[LgdModel] | None, scenarios: Sequence[str]) -> Self:
        if estimate is None:
            return cls(None, _lgd_figures(book, spec, scenarios), len(scenarios))
        if spec.lgd is not None or spec.scenario_lgd:
            raise InputError("Give the LGD by a model, or by --lgd and --scenario-lgd; not both.")
        return cls(estimate, [], len(scenarios))

    @property
    def needs(self) -> Needs:
        return self.estimate.model.needs if self.estimate else Needs([figure.column for figure in self.figures])

    def today(self, rows: AuditedRows) -> Floats:
        """Return the LGD at the reporting date, as (scenarios, loans)."""
        if self.estimate is None:
            lgds = np.stack([figure.values(rows.chunk) for figure in self.figures])
            for figure, lgd in zip(self.figures, lgds, strict=True):
                rows.count(figure.column or "--lgd", ABOVE_ONE, lgd > 1)
            return lgds
        return np.tile(self.estimate.predict(rows), (self.scenario_count, 1))

    def by_month(self, rows: AuditedRows, economies: Iterator[Economy]) -> Iterator[Floats]:
        """Yield the LGD of a default in month 1, 2 and so on. While it does not change, the same array comes again."""
        lgd = self.today(rows)
        if self.estimate is None:
            yield from repeat(lgd)
            return
        previous_economy = None
        for economy in economies:
            if economy is not previous_economy:
                lgd = np.stack([self.estimate.predict(scenario_rows) for scenario_rows in economy])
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
    figures = []
    for key in keys:
        flag = "--scenario-lgd" if key in scenario_lgds else "--lgd"
        figures.append(LoanFigure.of(book, scenario_lgds.get(key, common_lgd), flag, high=MAX_LGD, is_rate=True))
    if spec.lgd is not None and len(scenario_lgds) == len(keys):
        book.runtime.notices.add(unused_option("lgd", "as --scenario-lgd gives every scenario its own"))
    for key, figure in zip(keys, figures, strict=True):
        if figure.column:
            is_for_one_scenario = key in scenario_lgds and len(keys) > 1
            _warn_unless_best_estimate(book, figure.column, may_be_downturn=is_for_one_scenario)
    return figures


def _warn_unless_best_estimate(book: Table, column: str, *, may_be_downturn: bool) -> None:
    """Warn of an LGD that is meant for capital. A downturn LGD may serve in one of several scenarios."""
    best_estimate = book.find(_BEST_ESTIMATE)
    notices = book.runtime.notices
    if "downturn" in column.lower():
        if not may_be_downturn:
            remedy = f" Pass --lgd {best_estimate}." if best_estimate else ""
            notices.warn(
                "downturn_lgd_in_allowance",
                f"{column} seems to be a downturn LGD, but a provision takes the best estimate.{remedy}",
            )
    elif best_estimate and column in map(book.find, _REGULATORY_LGDS):
        notices.warn(
            "regulatory_estimate_in_loss",
            f"{column} includes a margin or a floor, but a provision takes the best estimate. "
            f"Pass --lgd {best_estimate}.",
        )
