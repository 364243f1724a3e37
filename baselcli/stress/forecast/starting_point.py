"""Where a forecast starts: each section's history, and its accounts and balance today."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import StressModel
from baselcli.scenario import Panel, nan_mean
from baselcli.stress.portfolio import PortfolioSpec, read_portfolio
from baselcli.tables import Data, Table, level_key, open_beside


@dataclass(frozen=True)
class StartingPoint:
    """Grids are `sections` by the panel's periods. `history` is `actual` with each gap filled by the value before it.
    `reach` is how many of the last periods a forecast reads."""

    panel: Panel
    sections: list[str]
    accounts: Floats
    balances: Floats
    actual: dict[str, Floats]
    history: dict[str, Floats]
    reach: int

    @property
    def exposure(self) -> Floats:
        return self.accounts * self.balances

    def mean(self, grid: Floats) -> Floats:
        """Each period's mean over the sections that are known in it, weighted by today's exposure."""
        weights = np.where(np.isnan(grid), np.nan, np.maximum(self.exposure, 1e-100)[:, None])
        return nan_mean(grid * weights, axis=0) / nan_mean(weights, axis=0)


def read_starting_point(
    table: Table, spec: PortfolioSpec, portfolio: Data, models: Sequence[StressModel], drivers: Sequence[str]
) -> StartingPoint:
    import pandas as pd

    first, names = models[0], [*(model.target for model in models), *drivers]
    amounts = [spec.accounts, spec.average_balance]
    are_named = {"accounts", "average_balance"} & spec.model_fields_set
    if portfolio is not None or not (are_named or any(map(table.find, amounts))):
        amounts = []
    columns = list(dict.fromkeys([*names, *amounts]))
    panel = Panel.read(table, spec.section or first.section, first.period, columns, first.frequency)

    if portfolio is not None:
        accounts, balances = _from_portfolio(table, panel, open_beside(table, portfolio), spec, first.section)
    elif amounts:
        accounts, balances = (panel.columns[name][:, -1] for name in amounts)
    else:
        accounts = balances = np.ones(len(panel.sections))
        table.runtime.warn(
            f"{table.name} has no accounts and average_balance, so each section counts as an exposure of 1. "
            "Pass --portfolio."
        )
    kept, sections = ~np.isnan(accounts + balances), np.array(panel.sections)
    if not kept.any():
        raise InputError(
            f"No section of {table.name} has accounts and an average balance in its last period. Pass --portfolio."
        )
    if not kept.all():
        table.runtime.warn(f"Left out, for want of current accounts and balances: {listed(sections[~kept])}.")

    actual = {name: panel.columns[name][kept] for name in names}
    start = StartingPoint(
        panel=panel,
        sections=sections[kept].tolist(),
        accounts=accounts[kept],
        balances=balances[kept],
        actual=actual,
        history={name: pd.DataFrame(grid).ffill(axis="columns").to_numpy() for name, grid in actual.items()},
        reach=max([1, *(driver.reach for model in models for driver in model.drivers)]),
    )
    for name in dict.fromkeys([*(driver.column for model in models for driver in model.drivers), *drivers]):
        _check_recent(table, start, name)
    return start


def _from_portfolio(
    table: Table, panel: Panel, portfolio: Table, spec: PortfolioSpec, section: str | None
) -> tuple[Floats, Floats]:
    """Accounts and balances in the panel's order; NaN for a section that the portfolio lacks."""
    book = read_portfolio(portfolio, spec, section, {})
    if (spec.section or section) is None:
        if len(book.sections) > 1:
            raise InputError(f"The model is of one series, so {portfolio.name} must have one row.")
        return book.accounts, book.balances
    places = {level_key(name): place for place, name in enumerate(panel.sections)}
    if strangers := [name for name in book.sections if level_key(name) not in places]:
        raise InputError(f"{table.name} has no history for {listed(strangers)} of the portfolio.")
    rows = [places[level_key(name)] for name in book.sections]
    accounts, balances = np.full((2, len(panel.sections)), np.nan)
    accounts[rows], balances[rows] = book.accounts, book.balances
    return accounts, balances


def _check_recent(table: Table, start: StartingPoint, name: str) -> None:
    if start.reach > start.panel.length or np.isnan(start.history[name][:, -start.reach :]).any():
        raise InputError(
            f"{table.name} lacks the last {counted(start.reach, 'period')} of {name} for some section, so "
            "no forecast can start."
        )
    if gaps := int(np.isnan(start.actual[name][:, -start.reach :]).sum()):
        table.runtime.warn(
            f"{name}: {counted(gaps, 'missing value')} at the end of the history, filled with the last one known."
        )
