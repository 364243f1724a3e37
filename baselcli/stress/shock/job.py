"""`stress shock`: Step 6. Rate and balance each move by `elasticity × relative change` of the driver."""

from functools import partial
from typing import Annotated, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.model import Driver, ModelSource, StressModel, open_model
from baselcli.scenario import Shock, relief_warnings, reversed_shock_warnings
from baselcli.specs import CommaPairs, Text, option
from baselcli.stress.portfolio import PortfolioSpec, read_portfolio
from baselcli.stress.projection import elasticity, from_link, long_run_factor, model_sections, to_link
from baselcli.stress.shock.result import ShockedSection, ShockResult
from baselcli.tables import Chunk, Needs, Sink, Table

_LIKE_PERCENT = 20
_NEXT_TO_NOTHING = 1e-12


class ShockSpec(PortfolioSpec):
    shock: Annotated[dict[str, Text], CommaPairs] = option(
        ..., "+25% is relative, +2 adds, 9 sets the value. May repeat.", "COL=+25%", min_length=1
    )
    rate_model: ModelSource = option(None, "Stress model of the default rate.", "MODEL")
    balance_model: ModelSource = option(None, "Stress model of the average balance.", "MODEL")
    rate_elasticity: float | None = option(None, "Typed elasticity of the default rate, instead of a model.", "E")
    balance_elasticity: float | None = option(None, "Typed elasticity of the average balance.", "E")
    long_run: bool = option(False, "Use long-run elasticities, for models with a lagged target.")
    default_rate: Text = option("default_rate", "Column of the default rate, as a fraction.", "COL")

    @model_validator(mode="after")
    def _one_source_each(self) -> Self:
        if (self.rate_model is None) == (self.rate_elasticity is None) or None not in (
            self.balance_model,
            self.balance_elasticity,
        ):
            raise ValueError(
                "Give --rate-model or --rate-elasticity, and at most one of --balance-model and --balance-elasticity"
            )
        if len(self.shock) > 1 and (self.rate_elasticity is not None or self.balance_elasticity is not None):
            raise ValueError("A typed elasticity belongs to one driver, so give one --shock")
        return self


def stress_shock(table: Table, spec: ShockSpec, sink: Sink | None = None) -> ShockResult:
    shocks = [Shock.parse(column, text) for column, text in spec.shock.items()]
    rate_model, balance_model = (
        None if source is None else open_model(source, table.runtime, StressModel)
        for source in (spec.rate_model, spec.balance_model)
    )
    models = [model for model in (rate_model, balance_model) if model]
    if spec.rate_elasticity is None and spec.balance_elasticity is None:
        _check_drivers(shocks, models)
    rate_column = table.column(spec.default_rate, "--default-rate")
    levels = {shock: column for shock in shocks if (column := table.find(shock.column))}
    levels = {
        shock: column for shock, column in levels.items() if shock.kind != "relative" or _is_filled(table, column)
    }
    bounds = dict.fromkeys(levels.values(), (-np.inf, np.inf)) | {rate_column: (0.0, 1.0)}
    book = read_portfolio(table, spec, models[0].section if models else None, bounds)
    current = {shock: book.others[column] for shock, column in levels.items()}

    def factor(model: StressModel | None, typed: float | None) -> Floats:
        """1 plus the relative change that the shocks cause, by section."""
        total = np.ones(len(book.sections))
        for shock in shocks:
            if model:
                total += _modelled_change(model, shock, book.sections, current.get(shock), spec.long_run)
            elif typed is not None:
                total += _typed_change(typed, shock, current.get(shock), table)
        return total

    rate = book.others[rate_column]
    stressed_rate = rate * factor(rate_model, spec.rate_elasticity)
    stressed_balance = book.balances * factor(balance_model, spec.balance_elasticity)
    for shock in shocks:
        if shock.kind == "level" and shock not in current:
            table.runtime.note(f"{table.name} has no column {shock.column}, so it starts from the model's mean.")
    if balance_model is None and spec.balance_elasticity is None:
        table.runtime.note("Balances are held as they are: no balance model or elasticity was given.")
    if ((stressed_rate < 0) | (stressed_rate > 1) | (stressed_balance < 0)).any():
        table.runtime.warn("The shock takes a rate outside 0..1, or a balance below 0; it is held at the bound.")
    stressed_rate, stressed_balance = np.clip(stressed_rate, 0, 1), np.maximum(stressed_balance, 0)

    base, stressed = book.accounts * book.balances * rate, book.accounts * stressed_rate * stressed_balance
    exact = None
    if any(model.link != "identity" for model in models):
        exact_rate = _exactly(rate_model, rate, shocks, book.sections, current, spec.long_run, is_fraction=True)
        exact_balance = _exactly(balance_model, book.balances, shocks, book.sections, current, spec.long_run)
        exact_rate = stressed_rate if exact_rate is None else np.minimum(exact_rate, 1)
        exact = float(book.accounts @ (exact_rate * (stressed_balance if exact_balance is None else exact_balance)))
    rows = pa.table(
        {
            "section": book.sections,
            "accounts": book.accounts,
            "default_rate": rate,
            "stressed_rate": stressed_rate,
            "average_balance": book.balances,
            "stressed_balance": stressed_balance,
            "base_loss": base,
            "stressed_loss": stressed,
            "increase": stressed / np.where(base > 0, base, np.nan) - 1,
        }
    )
    if sink:
        sink.write(rows)
    return ShockResult(
        shocks=shocks,
        base_loss=float(base.sum()),
        stressed_loss=float(stressed.sum()),
        increase=float(stressed.sum() / base.sum() - 1) if base.any() else None,
        exact_stressed_loss=exact,
        exact_increase=exact / float(base.sum()) - 1 if exact is not None and base.any() else None,
        sections=[ShockedSection(**row) for row in rows.to_pylist()],
        warnings=(
            *reversed_shock_warnings(
                str(shock) for shock in shocks if _meets_negative(shock, current.get(shock), models)
            ),
            *relief_warnings(float(base.sum()), float(stressed.sum())),
            *_unit_warnings(rate_model, rate_column, rate),
        ),
    )


def _check_drivers(shocks: list[Shock], models: list[StressModel]) -> None:
    drivers = [driver.series for model in models for driver in model.drivers if driver.column != model.target]
    for shock in shocks:
        if shock.column.lower() not in map(str.lower, drivers):
            raise InputError(
                f"--shock: {quoted(shock.column)} is not a driver of the models. {suggestion(shock.column, drivers)}"
            )


def _is_filled(table: Table, column: str) -> bool:
    """With a number in every row."""
    if table.kinds([column])[column] not in ("integer", "number"):
        return False
    try:
        table.gather(partial(_required, column), Needs([column]))
    except InputError:
        return False
    return True


def _required(column: str, chunk: Chunk) -> list[Floats]:
    return [chunk.required(column)]


def _moved_drivers(model: StressModel, shock: Shock) -> list[Driver]:
    """Every lag of the driver moves, as the shock lasts."""
    return [
        each for each in model.drivers if each.column != model.target and each.series.lower() == shock.column.lower()
    ]


def _meets_negative(shock: Shock, current: Floats | None, models: list[StressModel]) -> bool:
    means = [driver.mean for model in models for driver in _moved_drivers(model, shock)]
    return shock.kind == "relative" and min([*means, *(() if current is None else current)], default=0) < 0


def _unit_warnings(model: StressModel | None, column: str, rate: Floats) -> list[str]:
    """The portfolio's rates are fractions, even beside a model in percent."""
    if model and model.unit == "percent" and rate.mean() > _LIKE_PERCENT * model.target_mean / model.whole > 0:
        return [f"{column} is read as a fraction, but looks like the model's percentages. Divide it by 100."]
    return []


def _exactly(
    model: StressModel | None,
    values: Floats,
    shocks: list[Shock],
    sections: list[str],
    current: dict[Shock, Floats],
    long_run: bool,
    is_fraction: bool = False,
) -> Floats | None:
    """Today's values moved along the model's curve, of which an elasticity is only the tangent. None for a line."""
    if model is None or model.link == "identity":
        return None
    names, change = model_sections(model, sections), np.zeros(len(sections))
    for shock in shocks:
        for driver in _moved_drivers(model, shock):
            moves = shock.change(current.get(shock, np.full(len(sections), driver.mean)))
            change += moves * [driver.slope(name) for name in names]
    if long_run and change.any():
        change *= [long_run_factor(model, name) for name in names]
    whole = 1.0 if is_fraction else model.whole
    moved = from_link(to_link(values, model.link, whole, zero_rate=_NEXT_TO_NOTHING) + change, model.link, whole)
    return np.where(values > 0, moved, 0)


def _modelled_change(
    model: StressModel, shock: Shock, sections: list[str], current: Floats | None, long_run: bool
) -> Floats:
    """The target's relative change. A relative shock is of the driver's mean, as the elasticity is."""
    change = np.zeros(len(sections))
    names = model_sections(model, sections)
    for driver in _moved_drivers(model, shock):
        means = np.full(len(sections), driver.mean)
        moves = shock.change(means if current is None or shock.kind == "relative" else current)
        # An elasticity is proportional to the driver's mean, so a move of Δ is the elasticity at a mean of Δ.
        per_unit = driver.model_copy(update={"mean": 1.0})
        change += moves * [elasticity(model, per_unit, driver.slope(name)) for name in names]
    if long_run and change.any():
        change *= [long_run_factor(model, name) for name in names]
    if np.isnan(change).any():
        raise InputError(f"The model of {model.target} has no such elasticity: its mean is 0, or it never settles.")
    return change


def _typed_change(value: float, shock: Shock, current: Floats | None, table: Table) -> Floats | float:
    if shock.kind == "relative":
        return value * shock.size
    if current is None or not current.all():
        raise InputError(
            f"An elasticity needs a relative change. Write the shock as +25%, or give {table.name} a column "
            f"{quoted(shock.column)} with the current values, none 0."
        )
    return value * shock.change(current) / current
