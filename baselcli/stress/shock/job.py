"""`stress shock`: the defaulted balance before and after a shock, which is Step 6 of Morrison's Part 4.

The defaulted balance of a section is `accounts × average balance × default rate`. The rate and the balance each move
by `elasticity × relative change` of the driver.
"""

from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.model import ModelSource, StressModel, open_model
from baselcli.notices import Notice, warning
from baselcli.scenario import (
    FittedRange,
    Shock,
    misfit_warnings,
    relief_warnings,
    reversed_shock_warnings,
    shock_misfits,
    sign_change_warnings,
)
from baselcli.specs import unused_option
from baselcli.stress.portfolio import read_portfolio
from baselcli.stress.projection import macro_drivers_of, own_lags_of
from baselcli.stress.shock.response import ShockResponse
from baselcli.stress.shock.result import ShockedSection, ShockResult
from baselcli.stress.shock.spec import ShockSpec
from baselcli.tables import Chunk, Needs, Sink, Table

MAX_RATE_OVER_MODEL = 20
"""If the portfolio's mean rate is more than this many times the model's, it is probably in percent."""


def stress_shock(table: Table, spec: ShockSpec, sink: Sink | None = None) -> ShockResult:
    """Shock the default rate and the balance of each section of a portfolio."""
    shocks = [Shock.parse(column, text) for column, text in spec.shock.items()]
    rate_model = _open_optional_model(spec.rate_model, table)
    balance_model = _open_optional_model(spec.balance_model, table)
    models = [model for model in (rate_model, balance_model) if model]
    if not spec.has_typed_elasticity:
        _check_shocks_name_drivers(shocks, models)

    rate_column = table.column(spec.default_rate, "--default-rate")
    driver_columns = _columns_of_current_values(table, shocks)
    bounds = dict.fromkeys(driver_columns.values(), (-np.inf, np.inf)) | {rate_column: (0.0, 1.0)}
    portfolio = read_portfolio(table, spec, models[0].section if models else None, bounds)
    current_values = {shock: portfolio.other_columns[column] for shock, column in driver_columns.items()}
    response = ShockResponse(shocks, table.name, portfolio.sections, current_values, spec.long_run)

    rate = portfolio.other_columns[rate_column]
    stressed_rate = rate * response.factor(rate_model, spec.rate_elasticity)
    stressed_balance = portfolio.balances * response.factor(balance_model, spec.balance_elasticity)
    _note_assumptions(table, spec, response)
    if spec.long_run and not any(map(own_lags_of, models)):
        table.runtime.notices.add(unused_option("long_run", "without a model that has a lag of its own target"))
    stressed_rate, stressed_balance = _held_within_bounds(table, stressed_rate, stressed_balance)

    base_losses = portfolio.accounts * portfolio.balances * rate
    stressed_losses = portfolio.accounts * stressed_rate * stressed_balance
    rows = pa.table(
        {
            "section": portfolio.sections,
            "accounts": portfolio.accounts,
            "default_rate": rate,
            "stressed_rate": stressed_rate,
            "average_balance": portfolio.balances,
            "stressed_balance": stressed_balance,
            "base_loss": base_losses,
            "stressed_loss": stressed_losses,
            "increase": stressed_losses / np.where(base_losses > 0, base_losses, np.nan) - 1,
        }
    )
    if sink:
        with_base = rows.append_column("base_defaulted_balance", rows["base_loss"])
        sink.write(with_base.append_column("stressed_defaulted_balance", rows["stressed_loss"]))

    exact_loss = None
    if any(model.link != "identity" for model in models):
        exact_rate = _exact_rate(response, rate_model, rate, stressed_rate)
        exact_balance = _exact_balance(response, balance_model, portfolio.balances, stressed_balance)
        exact_loss = float(portfolio.accounts @ (exact_rate * exact_balance))

    base_loss = float(base_losses.sum())
    stressed_loss = float(stressed_losses.sum())
    return ShockResult(
        shocks=shocks,
        base_loss=base_loss,
        stressed_loss=stressed_loss,
        increase=stressed_loss / base_loss - 1 if base_loss else None,
        base_defaulted_balance=base_loss,
        stressed_defaulted_balance=stressed_loss,
        exact_stressed_loss=exact_loss,
        exact_increase=exact_loss / base_loss - 1 if base_loss and exact_loss is not None else None,
        sections=[ShockedSection(**row) for row in rows.to_pylist()],
        notices=(
            *_shock_warnings(shocks, models),
            *reversed_shock_warnings(response.reversed_shocks(models)),
            *relief_warnings(base_loss, stressed_loss),
            *_unit_warnings(rate_model, rate_column, rate),
        ),
    )


def _shock_warnings(shocks: list[Shock], models: list[StressModel]) -> list[Notice]:
    """Warn of shocks that do not suit the range on which the models were fitted."""
    drivers = {driver.series.lower(): driver for model in models for driver in macro_drivers_of(model)}
    ranges = {}
    for shock in shocks:
        if driver := drivers.get(shock.column.lower()):
            ranges[shock.column] = FittedRange(driver.low, driver.high)
    return sign_change_warnings(shocks, ranges) + misfit_warnings(shock_misfits(shocks, ranges))


def _exact_rate(response: ShockResponse, model: StressModel | None, today: Floats, by_elasticity: Floats) -> Floats:
    """Return the stressed rates along the model's curve. Where there is no curve, the elasticity is exact."""
    if model is None or model.link == "identity":
        return by_elasticity
    return np.minimum(response.along_curve(model, today, whole=1.0), 1)


def _exact_balance(response: ShockResponse, model: StressModel | None, today: Floats, by_elasticity: Floats) -> Floats:
    """Return the stressed balances along the model's curve. Where there is no curve, the elasticity is exact."""
    if model is None or model.link == "identity":
        return by_elasticity
    return response.along_curve(model, today, model.whole)


def _open_optional_model(source: ModelSource, table: Table) -> StressModel | None:
    return None if source is None else open_model(source, table.runtime, StressModel)


def _check_shocks_name_drivers(shocks: list[Shock], models: list[StressModel]) -> None:
    drivers = [driver.series for model in models for driver in macro_drivers_of(model)]
    for shock in shocks:
        if shock.column.lower() not in map(str.lower, drivers):
            raise InputError(
                f"--shock: {quoted(shock.column)} is not a driver of the models. {suggestion(shock.column, drivers)}"
            )


def _columns_of_current_values(table: Table, shocks: list[Shock]) -> dict[Shock, str]:
    """Return the portfolio's column of each shock's driver. A relative shock does without a column that has gaps."""
    columns = {}
    for shock in shocks:
        column = table.find(shock.column)
        if column and (shock.kind != "relative" or _has_a_number_in_every_row(table, column)):
            columns[shock] = column
    return columns


def _has_a_number_in_every_row(table: Table, column: str) -> bool:
    if table.kinds([column])[column] not in ("integer", "number"):
        return False
    try:
        table.gather(partial(_required_numbers, column), Needs([column]))
    except InputError:
        return False
    return True


def _required_numbers(column: str, chunk: Chunk) -> list[Floats]:
    return [chunk.required(column)]


def _note_assumptions(table: Table, spec: ShockSpec, response: ShockResponse) -> None:
    notices = table.runtime.notices
    for shock in response.shocks:
        if shock.kind == "level" and shock not in response.current_values:
            text = f"{table.name} has no column {shock.column}, so it starts from the model's mean."
            notices.note("shock_starts_from_model_mean", text)
    if spec.balance_model is None and spec.balance_elasticity is None:
        notices.note("balances_held", "Balances are held as they are: no balance model or elasticity was given.")


def _held_within_bounds(table: Table, rate: Floats, balance: Floats) -> tuple[Floats, Floats]:
    """Return the rates held to 0..1 and the balances held at 0 or more, with a warning if that changes any."""
    if ((rate < 0) | (rate > 1) | (balance < 0)).any():
        text = "The shock takes a rate outside 0..1, or a balance below 0; it is held at the bound."
        table.runtime.notices.warn("shock_held_at_bound", text)
    return np.clip(rate, 0, 1), np.maximum(balance, 0)


def _unit_warnings(model: StressModel | None, column: str, rate: Floats) -> list[Notice]:
    """Warn of rates that look like percentages. The portfolio's must be fractions, even beside a model in percent."""
    if model and model.unit == "percent" and rate.mean() > MAX_RATE_OVER_MODEL * model.target_mean / model.whole > 0:
        text = f"{column} is read as a fraction, but looks like the model's percentages. Divide it by 100."
        return [warning("rate_looks_like_percent", text)]
    return []
