"""Where a forecast starts: each section's history, and its accounts and average balance today."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Floats, Mask
from baselcli.scenario import Panel, nan_mean
from baselcli.stress.forecast.models import ForecastModels
from baselcli.stress.forecast.spec import ForecasterSpec
from baselcli.stress.portfolio import check_currency, read_portfolio
from baselcli.tables import Table, level_key, open_beside


@dataclass(frozen=True)
class StartingPoint:
    """The sections that are forecast: those of the panel that have accounts and a balance today."""

    panel: Panel
    sections: list[str]
    accounts: Floats
    balances: Floats
    actual: dict[str, Floats]
    """Each target and driver as `sections` by the panel's periods, with NaN for a gap."""
    history: dict[str, Floats]
    """The same grids, with each gap filled by the value before it."""
    look_back: int
    """The number of last periods that a forecast reads, for its lags, changes and growth rates."""

    @property
    def exposure(self) -> Floats:
        return self.accounts * self.balances

    def portfolio_mean(self, grid: Floats) -> Floats:
        """Return each period's mean over the sections that have a value in it, weighted by today's exposure."""
        weights = np.where(np.isnan(grid), np.nan, np.maximum(self.exposure, 1e-100)[:, None])
        return nan_mean(grid * weights, axis=0) / nan_mean(weights, axis=0)


def read_starting_point(table: Table, spec: ForecasterSpec, models: ForecastModels) -> StartingPoint:
    """Read the history from the panel, and today's amounts from `--portfolio` or else from the panel's last period."""
    import pandas as pd

    rate_model = models.rate
    modelled_columns = [*(model.target for model in models.stress_models), *models.drivers]
    amount_columns = _amount_columns(table, spec)
    columns = list(dict.fromkeys([*modelled_columns, *amount_columns]))
    panel = Panel.read(table, spec.section or rate_model.section, rate_model.period, columns, rate_model.frequency)

    if spec.portfolio is not None:
        accounts, balances = _amounts_from_portfolio(table, panel, spec, rate_model.section)
    else:
        accounts, balances = _amounts_from_panel(table, panel, amount_columns)
    is_kept = _sections_with_amounts(table, panel, accounts, balances)

    actual = {name: panel.columns[name][is_kept] for name in modelled_columns}
    model_drivers = [driver for model in models.stress_models for driver in model.drivers]
    start = StartingPoint(
        panel=panel,
        sections=np.array(panel.sections)[is_kept].tolist(),
        accounts=accounts[is_kept],
        balances=balances[is_kept],
        actual=actual,
        history={name: pd.DataFrame(grid).ffill(axis="columns").to_numpy() for name, grid in actual.items()},
        look_back=max([1, *(driver.reach for driver in model_drivers)]),
    )
    _check_last_periods(table, start, dict.fromkeys([*(driver.column for driver in model_drivers), *models.drivers]))
    return start


def _amount_columns(table: Table, spec: ForecasterSpec) -> list[str]:
    """Return the panel's columns of accounts and of average balance, if they are to be read from it."""
    if spec.portfolio is not None:
        return []
    columns = [spec.accounts, spec.average_balance]
    are_named = bool({"accounts", "average_balance"} & spec.model_fields_set)
    return columns if are_named or any(map(table.find, columns)) else []


def _amounts_from_panel(table: Table, panel: Panel, columns: list[str]) -> tuple[Floats, Floats]:
    """Return each section's accounts and average balance in the last period. Without such columns, both are 1."""
    if columns:
        check_currency(table)
        accounts, balances = (panel.columns[name][:, -1] for name in columns)
        return accounts, balances
    table.runtime.notices.warn(
        "sections_without_exposure",
        f"{table.name} has no accounts and average_balance, so each section counts as an exposure of 1. "
        "Pass --portfolio.",
    )
    ones = np.ones(len(panel.sections))
    return ones, ones


def _amounts_from_portfolio(
    table: Table, panel: Panel, spec: ForecasterSpec, model_section: str | None
) -> tuple[Floats, Floats]:
    """Return the accounts and average balances in the panel's order, with NaN where the portfolio has none."""
    portfolio_table = open_beside(table, spec.portfolio)
    portfolio = read_portfolio(portfolio_table, spec, model_section, {})
    if (spec.section or model_section) is None:
        if len(portfolio.sections) > 1:
            raise InputError(f"The model is of one series, so {portfolio_table.name} must have one row.")
        return portfolio.accounts, portfolio.balances
    places = {level_key(name): place for place, name in enumerate(panel.sections)}
    if without_history := [name for name in portfolio.sections if level_key(name) not in places]:
        raise InputError(f"{table.name} has no history for {listed(without_history)} of the portfolio.")
    rows = [places[level_key(name)] for name in portfolio.sections]
    accounts = np.full(len(panel.sections), np.nan)
    balances = np.full(len(panel.sections), np.nan)
    accounts[rows] = portfolio.accounts
    balances[rows] = portfolio.balances
    return accounts, balances


def _sections_with_amounts(table: Table, panel: Panel, accounts: Floats, balances: Floats) -> Mask:
    """Return whether each section has accounts and a balance, and warn of those that do not."""
    has_amounts = ~np.isnan(accounts + balances)
    if not has_amounts.any():
        raise InputError(
            f"No section of {table.name} has accounts and an average balance in its last period. Pass --portfolio."
        )
    if not has_amounts.all():
        left_out = listed(np.array(panel.sections)[~has_amounts])
        text = f"Left out, for want of current accounts and balances: {left_out}."
        table.runtime.notices.warn("sections_left_out", text)
    return has_amounts


def _check_last_periods(table: Table, start: StartingPoint, columns: Iterable[str]) -> None:
    """Refuse a column that lacks the periods that a forecast reads, and warn if some of them were filled in."""
    last_periods = slice(-start.look_back, None)
    filled = []
    for column in columns:
        if start.look_back > start.panel.length or np.isnan(start.history[column][:, last_periods]).any():
            raise InputError(
                f"{table.name} lacks the last {counted(start.look_back, 'period')} of {column} for some section, so "
                "no forecast can start."
            )
        if gaps := int(np.isnan(start.actual[column][:, last_periods]).sum()):
            filled.append(f"{column} {gaps:,}")
    if filled:
        text = f"Missing values at the end of the history were filled with the last one known: {listed(filled)}."
        table.runtime.notices.warn("last_values_carried_forward", text)
