"""Running stress models along a scenario's paths, for `stress forecast` and `stress reverse`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import BestEstimate, StressModel
from baselcli.scenario import DriverPaths, FittedRange, ScenarioReader, fitted_ranges, nan_mean, open_scenario
from baselcli.stress.forecast.anchor import anchor_shift, faded_shift
from baselcli.stress.forecast.lgd import lgd_at_averages, lgd_with_default_rate
from baselcli.stress.forecast.models import open_forecast_models
from baselcli.stress.forecast.spec import ForecasterSpec
from baselcli.stress.forecast.starting_point import read_starting_point
from baselcli.stress.projection import StressProjection
from baselcli.stress.rate_checks import basis_of
from baselcli.tables import Table

Paths = Mapping[str, Floats]
"""Each macroeconomic driver, as sections by forecast periods."""


class SectionForecast(NamedTuple):
    """The forecast of one case. Each array is sections by forecast periods."""

    rate: Floats
    """The default rate, as a fraction."""
    balance: Floats
    """The average balance of an account."""
    defaulted_balance: Floats
    """The rate times the average balance times the accounts."""


class Forecaster:
    """The models, the starting point and the scenario of a forecast. `run` forecasts any paths of the drivers."""

    paths: dict[str, Paths]
    """The scenario's paths in each case: the baseline, the adverse scenario and, if there is one, the mitigation."""
    reversed_shocks: set[str]
    """The relative shocks that met a negative value on those paths."""
    whole: float
    """The number that stands for 100% in the panel's default rates."""
    past_rates: Floats
    """The actual default rates as fractions, as sections by the panel's periods."""
    shifts: Floats
    """The anchor's shift in each forecast period, which is 0 without `--anchor`."""

    def __init__(self, table: Table, spec: ForecasterSpec) -> None:
        _check_options(spec)
        self.table = table
        self.spec = spec
        self.models = open_forecast_models(table, spec)
        self.start = read_starting_point(table, spec, self.models)

        rate_model = self.models.rate
        self.basis = spec.basis or basis_of(table) or rate_model.basis
        self.whole = 100.0 if (spec.unit or rate_model.unit) == "percent" else 1.0
        self.past_rates = self.start.actual[rate_model.target] / self.whole
        self._check_rates()

        self._projections = {
            model.target: StressProjection(model, self.start.sections) for model in self.models.stress_models
        }
        self.rate_projection = self._projections[rate_model.target]
        self._balance_scale = self._scale_to_portfolio()

        self.scenario = self._read_scenario()
        self.reversed_shocks = set()
        self.paths = self._paths_by_case()
        self.shifts = self._anchor_shifts(self.rate_projection)

    @property
    def period_labels(self) -> list[str]:
        return self.scenario.period_labels

    @property
    def horizon(self) -> int:
        """The number of periods that are forecast."""
        return len(self.period_labels)

    def run(self, paths: Paths, rate_projection: StressProjection | None = None) -> SectionForecast:
        """Forecast the rate and the balance along the paths. `rate_projection` stands in for the rate model's own."""
        start = self.start
        grids = self.history_then_paths(paths)
        if rate_projection is None:
            rate = self.rate_projection.forecast(grids, start.look_back, self.shifts)
        else:
            rate = rate_projection.forecast(grids, start.look_back, self._anchor_shifts(rate_projection))
        rate = rate / self.whole
        if self.models.balance:
            modelled = self._projections[self.models.balance.target].forecast(grids, start.look_back)
            balance = modelled * self._balance_scale[:, None]
        else:
            balance = np.repeat(start.balances[:, None], self.horizon, axis=1)
        return SectionForecast(rate, balance, rate * balance * start.accounts[:, None])

    def lgd(self, paths: Paths, rate: Floats) -> Floats | None:
        """Return the LGD as sections by forecast periods, for these paths and default rates. It needs `--lgd`."""
        model = self.models.lgd
        if isinstance(model, BestEstimate):
            return lgd_at_averages(model, self.start.sections, paths, self.horizon, self.table.runtime)
        if isinstance(model, StressModel):
            return self._lgd_of_stress_model(model, paths)
        if self.spec.lgd_mode == "frye-jacobs":
            return self._frye_jacobs_lgd(rate)
        return None if self.spec.lgd is None else np.full(rate.shape, self.spec.lgd)

    def history_then_paths(self, paths: Paths) -> dict[str, Floats]:
        """Return each column's last `look_back` periods, followed by its path. A target is followed by NaN."""
        unknown = np.full((len(self.start.sections), self.horizon), np.nan)
        return {
            name: np.hstack([history[:, -self.start.look_back :], paths.get(name, unknown)])
            for name, history in self.start.history.items()
        }

    def over_horizon(self, amounts: Floats) -> Floats:
        """Sum new defaults along the last axis. A stock in default is the same loans again, so it is averaged."""
        return amounts.sum(axis=-1) if self.basis == "flow" else amounts.mean(axis=-1)

    def total(self, amounts: Floats) -> float:
        """Return the amount of all sections over the horizon."""
        return float(self.over_horizon(amounts).sum())

    def _check_rates(self) -> None:
        if (self.past_rates > 1).any():
            raise InputError(
                f"{self.models.rate.target} is above 1 in {self.table.name}, so it is no fraction. "
                "If it is in percent, pass --unit percent."
            )
        if self.basis == "stock" and self.spec.lgd_mode == "frye-jacobs":
            raise InputError("The Frye-Jacobs LGD follows new defaults, but this rate is of all that are in default.")

    def _scale_to_portfolio(self) -> Floats:
        """Return each section's factor from the panel's balances, which a balance model continues, to `--portfolio`."""
        model = self.models.balance
        if model is None or self.spec.portfolio is None:
            return np.ones(len(self.start.sections))
        last_balances = self.start.history[model.target][:, -1]
        if not (last_balances > 0).all():
            raise InputError(
                f"{self.table.name} has no last {model.target} above 0 for some section, so the balance "
                "model cannot be scaled to --portfolio."
            )
        return self.start.balances / last_balances

    def _read_scenario(self) -> DriverPaths:
        spec = self.spec
        panel = self.start.panel
        reader = ScenarioReader(
            self.table,
            spec.path_tables,
            sections=self.start.sections,
            frequency=self.models.rate.frequency,
            first_period=panel.first_period + panel.length,
            horizon=spec.horizon,
            section_column=spec.section or self.models.rate.section,
            period_column=self.models.rate.period,
            ranges=self._known_ranges(),
        )
        return reader.read(open_scenario(spec.scenario, self.table.runtime), self.models.drivers, spec.scenario_name)

    def _known_ranges(self) -> dict[str, FittedRange]:
        """Return the models' range of each driver. The panel gives that of one which enters as a change or growth."""
        models = self.models
        recorded = fitted_ranges([*models.stress_models, *([models.loan_lgd.model] if models.loan_lgd else [])])
        # An index, such as one of prices, may rightly lie above all its past values, so only its unit is checked.
        means = {driver: float(np.nanmean(np.abs(self.start.history[driver]))) for driver in models.drivers}
        return {driver: FittedRange(mean, mean, is_only_mean=True) for driver, mean in means.items()} | recorded

    def _paths_by_case(self) -> dict[str, Paths]:
        sections = np.arange(len(self.start.sections))
        by_driver = {
            name: self.scenario.by_case(name, self.start.history[name], sections, reversed_shocks=self.reversed_shocks)
            for name in self.models.drivers
        }
        return {case: {name: paths[case] for name, paths in by_driver.items()} for case in self.scenario.cases}

    def _anchor_shifts(self, projection: StressProjection) -> Floats:
        if not self.spec.anchor:
            return np.zeros(self.horizon)
        shift = anchor_shift(projection, self.start, self.spec.anchor_periods)
        return faded_shift(shift, self.horizon, self.spec.anchor_fade)

    def _lgd_of_stress_model(self, model: StressModel, paths: Paths) -> Floats:
        grids = self.history_then_paths(paths)
        lgd = self._projections[model.target].forecast(grids, self.start.look_back) / model.whole
        if ((lgd < 0) | (lgd > 1)).any():
            text = (
                f"The model of {model.target} leaves 0..1, and is held to it. If it is in percent, fit it with "
                "`stress fit --unit percent`. `stress fit --link fractional` keeps it in range."
            )
            self.table.runtime.notices.warn("forecast_lgd_out_of_range", text)
        return np.clip(lgd, 0, 1)

    def _frye_jacobs_lgd(self, rate: Floats) -> Floats:
        """Tie the LGD to the rate. A section's long-run rate is its own mean or, if it has no defaults, the model's."""
        rate_model = self.models.rate
        section_means = nan_mean(self.past_rates, axis=1)
        long_run_rate = np.where(section_means > 0, section_means, rate_model.target_mean / self.whole)
        return lgd_with_default_rate(rate, long_run_rate, self.spec.lgd, self.spec.rho, rate_model.frequency)


def _check_options(spec: ForecasterSpec) -> None:
    if not spec.has_scenario:
        raise InputError("Give a scenario: --scenario FILE.yaml, or a supervisor's table with --paths.")
    if not spec.anchor and {"anchor_periods", "anchor_fade"} & spec.model_fields_set:
        raise InputError("--anchor-periods and --anchor-fade need --anchor.")
