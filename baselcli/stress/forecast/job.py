"""`stress forecast`: the defaulted balance of each case by section and period, which is Step 7 of Morrison's Part 4."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.notices import Notice
from baselcli.scenario import ADVERSE, BASELINE, relief_warnings
from baselcli.stress.forecast.attribution import driver_shares
from baselcli.stress.forecast.bands import confidence_bands
from baselcli.stress.forecast.charts import forecast_charts
from baselcli.stress.forecast.checks import input_warnings, range_warnings
from baselcli.stress.forecast.forecaster import Forecaster, SectionForecast
from baselcli.stress.forecast.history import driver_ranges, worst_stretch
from baselcli.stress.forecast.result import ForecastLosses, ForecastResult
from baselcli.stress.forecast.spec import ForecastSpec
from baselcli.tables import Sink, Table


def stress_forecast(table: Table, spec: ForecastSpec, sink: Sink | None = None) -> ForecastResult:
    """Forecast a portfolio from the end of its panel: in the baseline, the adverse scenario and any mitigation."""
    forecaster = Forecaster(table, spec)
    start = forecaster.start
    forecasts = {case: forecaster.run(paths) for case, paths in forecaster.paths.items()}
    lgds = _lgds_by_case(forecaster, forecasts)
    detail = _detail(forecaster, forecasts, lgds)
    if sink:
        sink.write(detail)

    # These grids are keyed by the names of the result's fields.
    losses = {f"{case}_loss": forecast.defaulted_balance for case, forecast in forecasts.items()}
    losses |= {f"{case}_credit_loss": lgd * forecasts[case].defaulted_balance for case, lgd in lgds.items()}
    totals = {key: forecaster.total(grid) for key, grid in losses.items()}
    periods = _loss_records(forecaster.period_labels, {key: grid.sum(axis=0) for key, grid in losses.items()})
    sections = _loss_records(start.sections, {key: forecaster.over_horizon(grid) for key, grid in losses.items()})

    bands = confidence_bands(forecaster)
    warnings = _warnings(forecaster, totals)
    if forecaster.basis == "stock":
        text = "The rate is of all loans in default, so totals are mean levels over the periods, not sums."
        table.runtime.notices.note("stock_totals_are_means", text)
    result = ForecastResult(
        scenario=forecaster.scenario.name,
        as_of=forecaster.scenario.as_of,
        shocks=forecaster.scenario.descriptions,
        basis=forecaster.basis,
        base_loss=totals["base_loss"],
        stressed_loss=totals["stressed_loss"],
        increase=_increase(totals["base_loss"], totals["stressed_loss"]),
        mitigated_loss=totals.get("mitigated_loss"),
        base_defaulted_balance=totals["base_loss"],
        stressed_defaulted_balance=totals["stressed_loss"],
        mitigated_defaulted_balance=totals.get("mitigated_loss"),
        base_credit_loss=totals.get("base_credit_loss"),
        stressed_credit_loss=totals.get("stressed_credit_loss"),
        mitigated_credit_loss=totals.get("mitigated_credit_loss"),
        peak_period=max(periods, key=lambda period: period.added_by_stress).name,
        last_actual_rate=float(start.portfolio_mean(forecaster.past_rates)[-1]),
        first_forecast_rate=float(start.portfolio_mean(forecasts[BASELINE].rate)[0]),
        stressed_peak_rate=float(start.portfolio_mean(forecasts[ADVERSE].rate).max()),
        anchor_shift=float(forecaster.shifts[0]) if spec.anchor else None,
        bands=bands,
        worst_history=worst_stretch(forecaster, forecasts[ADVERSE]),
        driver_ranges=driver_ranges(forecaster),
        drivers=driver_shares(forecaster),
        periods=periods,
        sections=sections,
        detail=detail,
        notices=tuple(warnings),
    )
    return replace(result, charts=forecast_charts(result, forecaster, forecasts, spec.chart_section))


def _lgds_by_case(forecaster: Forecaster, forecasts: Mapping[str, SectionForecast]) -> dict[str, Floats]:
    """Return each case's LGD as sections by periods. Without `--lgd`, there are none."""
    lgds = {case: forecaster.lgd(forecaster.paths[case], forecast.rate) for case, forecast in forecasts.items()}
    return {case: lgd for case, lgd in lgds.items() if lgd is not None}


def _detail(forecaster: Forecaster, forecasts: Mapping[str, SectionForecast], lgds: Mapping[str, Floats]) -> pa.Table:
    """Return the output table, which has a row for each section and period."""
    start = forecaster.start
    columns = {
        "section": np.repeat(start.sections, forecaster.horizon),
        "period": forecaster.period_labels * len(start.sections),
        "accounts": np.repeat(start.accounts, forecaster.horizon),
    }
    for case, forecast in forecasts.items():
        columns[f"{case}_rate"] = forecast.rate.ravel()
        columns[f"{case}_balance"] = forecast.balance.ravel()
        columns[f"{case}_loss"] = forecast.defaulted_balance.ravel()
    for case, lgd in lgds.items():
        columns[f"{case}_lgd"] = lgd.ravel()
        columns[f"{case}_credit_loss"] = (lgd * forecasts[case].defaulted_balance).ravel()
    for case in forecasts:
        columns[f"{case}_defaulted_balance"] = columns[f"{case}_loss"]
    return pa.table(columns)


def _loss_records(names: list[str], losses: dict[str, Floats]) -> list[ForecastLosses]:
    """Return a record for each section or period. Each array of `losses` has an entry for each of `names`."""
    return [
        ForecastLosses(name=name, increase=_increase(row["base_loss"], row["stressed_loss"]), **row)
        for name, row in zip(names, pa.table(losses).to_pylist(), strict=True)
    ]


def _increase(base: float, stressed: float) -> float | None:
    return stressed / base - 1 if base > 0 else None


def _warnings(forecaster: Forecaster, totals: Mapping[str, float]) -> list[Notice]:
    warnings = range_warnings(forecaster, forecaster.paths) + input_warnings(forecaster)
    measure = "credit_loss" if "base_credit_loss" in totals else "loss"
    return warnings + relief_warnings(totals[f"base_{measure}"], totals[f"stressed_{measure}"])
