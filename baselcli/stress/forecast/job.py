"""`stress forecast`: Step 7. The base, stressed and mitigated defaulted balance, by section and period."""

import math
from functools import cache
from itertools import combinations

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.scenario import relief_warnings
from baselcli.specs import Text, option
from baselcli.stress.forecast.charts import forecast_charts
from baselcli.stress.forecast.checks import (
    band,
    driver_ranges,
    input_warnings,
    range_warnings,
    recorded_error,
    worst_stretch,
)
from baselcli.stress.forecast.forecaster import Forecast, Forecaster, ForecasterSpec
from baselcli.stress.forecast.result import Band, ForecastResult, Losses
from baselcli.tables import Sink, Table

_MOST_SHARED_DRIVERS = 12


class ForecastSpec(ForecasterSpec):
    chart_section: Text | None = option(
        None, "Chart this region's or segment's rate instead of the portfolio's.", "NAME"
    )


def stress_forecast(table: Table, spec: ForecastSpec, sink: Sink | None = None) -> ForecastResult:
    forecaster = Forecaster(table, spec)
    start, paths = forecaster.start, forecaster.paths
    cases = {case: forecaster.run(each) for case, each in paths.items()}
    lgds = {case: lgd for case in cases if (lgd := forecaster.lgd(paths[case], cases[case].rate)) is not None}
    detail = _detail(forecaster, cases, lgds)
    if sink:
        sink.write(detail)

    money = {f"{case}_loss": each.money for case, each in cases.items()}
    money |= {f"{case}_credit_loss": lgd * cases[case].money for case, lgd in lgds.items()}
    totals = {key: forecaster.total(grid) for key, grid in money.items()}
    periods = _losses(forecaster.labels, {key: grid.sum(axis=0) for key, grid in money.items()})
    bands, worst = _bands(forecaster), worst_stretch(forecaster, cases["stressed"])

    warnings, before = [], None
    for case, each in paths.items():
        warnings += range_warnings(forecaster, case, each, before)
        before = each
    measure = "credit_loss" if lgds else "loss"
    warnings += input_warnings(forecaster) + relief_warnings(totals[f"base_{measure}"], totals[f"stressed_{measure}"])
    if forecaster.basis == "stock":
        table.runtime.note("The rate is of all loans in default, so totals are mean levels over the periods, not sums.")
    shares = _shares(forecaster)
    return ForecastResult(
        scenario=forecaster.scenario.name,
        shocks=forecaster.scenario.descriptions,
        basis=forecaster.basis,
        base_loss=totals["base_loss"],
        stressed_loss=totals["stressed_loss"],
        increase=_increase(totals["base_loss"], totals["stressed_loss"]),
        mitigated_loss=totals.get("mitigated_loss"),
        base_credit_loss=totals.get("base_credit_loss"),
        stressed_credit_loss=totals.get("stressed_credit_loss"),
        mitigated_credit_loss=totals.get("mitigated_credit_loss"),
        peak_period=max(periods, key=lambda each: each.stressed_loss - each.base_loss).name,
        last_actual_rate=float(start.mean(forecaster.past_rates)[-1]),
        first_forecast_rate=float(start.mean(cases["base"].rate)[0]),
        stressed_peak_rate=float(start.mean(cases["stressed"].rate).max()),
        anchor_shift=float(forecaster.shift[0]) if spec.anchor else None,
        bands=bands,
        worst_history=worst,
        driver_ranges=driver_ranges(forecaster),
        drivers=shares,
        periods=periods,
        sections=_losses(start.sections, {key: forecaster.over_horizon(grid) for key, grid in money.items()}),
        detail=detail,
        charts=forecast_charts(forecaster, cases, periods, bands, worst, shares, spec.chart_section),
        warnings=tuple(warnings),
    )


def _detail(forecaster: Forecaster, cases: dict[str, Forecast], lgds: dict[str, Floats]) -> pa.Table:
    """A row for each section and period."""
    start, steps = forecaster.start, len(forecaster.labels)
    columns = {
        "section": np.repeat(start.sections, steps),
        "period": forecaster.labels * len(start.sections),
        "accounts": np.repeat(start.accounts, steps),
    }
    for case, each in cases.items():
        columns[f"{case}_rate"] = each.rate.ravel()
        columns[f"{case}_balance"] = each.balance.ravel()
        columns[f"{case}_loss"] = each.money.ravel()
    for case, lgd in lgds.items():
        columns[f"{case}_lgd"] = lgd.ravel()
        columns[f"{case}_credit_loss"] = (lgd * cases[case].money).ravel()
    return pa.table(columns)


def _increase(base: float, stressed: float) -> float | None:
    return stressed / base - 1 if base > 0 else None


def _losses(names: list[str], sums: dict[str, Floats]) -> list[Losses]:
    rows = pa.table(sums).to_pylist()
    return [
        Losses(name=name, increase=_increase(row["base_loss"], row["stressed_loss"]), **row)
        for name, row in zip(names, rows, strict=True)
    ]


def _bands(forecaster: Forecaster) -> dict[str, Band] | None:
    if (error := recorded_error(forecaster.rate_model)) is None:
        forecaster.runtime.note("The rate model records no estimation error, so there are no bands.")
        return None

    def rates_then_total(forecast: Forecast) -> Floats:
        return np.append(forecaster.start.mean(forecast.rate), forecaster.total(forecast.money))

    bands = {}
    for case in ("base", "stressed"):
        low, high = band(forecaster, error, forecaster.paths[case], rates_then_total)
        bands[case] = Band(
            low=low[-1].item(), high=high[-1].item(), rate_low=low[:-1].tolist(), rate_high=high[:-1].tolist()
        )
    return bands


def _shares(forecaster: Forecaster) -> dict[str, float]:
    """Shapley's: a driver's effect averaged over every order of adding the drivers, so that the shares add up to 1."""
    base, stressed = forecaster.paths["base"], forecaster.paths["stressed"]
    moved = [name for name in base if not np.array_equal(base[name], stressed[name])]
    if len(moved) > _MOST_SHARED_DRIVERS:
        forecaster.runtime.note(
            f"The change is shared among at most {_MOST_SHARED_DRIVERS} drivers, and {len(moved)} move here."
        )
        return {}

    @cache
    def loss(group: frozenset[str]) -> float:
        return forecaster.total(forecaster.run(base | {name: stressed[name] for name in group}).money)

    def effect(name: str) -> float:
        others = [other for other in moved if other != name]
        groups = (frozenset(group) for size in range(len(moved)) for group in combinations(others, size))
        gains = ((loss(group | {name}) - loss(group)) / math.comb(len(others), len(group)) for group in groups)
        return sum(gains) / len(moved)

    change = loss(frozenset(moved)) - loss(frozenset())
    return {name: effect(name) / change for name in moved} if change else {}
