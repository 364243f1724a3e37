"""Running stress models along a scenario's paths, for `stress forecast` and `stress reverse`."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import Basis, Model, ModelSource, StressModel, open_model
from baselcli.scenario import MAX_HORIZON, ScenarioReader, nan_mean, open_scenario
from baselcli.specs import Topic, option
from baselcli.stress.forecast.lgd import LgdSpec, lgd_at_averages, lgd_with_default_rate, open_lgd_model
from baselcli.stress.forecast.starting_point import read_starting_point
from baselcli.stress.portfolio import PortfolioSpec
from baselcli.stress.projection import Projection, from_link
from baselcli.stress.rate_checks import basis_of
from baselcli.stress.scenario_spec import ScenarioSpec
from baselcli.tables import Data, Table

START = Topic("Where the forecast starts")
Paths = Mapping[str, Floats]
_WIDEST_SHIFT = 100.0


class ForecasterSpec(PortfolioSpec, LgdSpec, ScenarioSpec):
    rate_model: ModelSource = option(..., "Stress model of the default rate.", "MODEL")
    balance_model: ModelSource = option(
        None, "Stress model of the average balance. Default: balances stay as they are.", "MODEL"
    )
    unit: Literal["fraction", "percent"] | None = option(None, "The unit of the default rate. Default: the model's.")
    basis: Basis | None = option(
        None, "Whether the rate counts new defaults or all that are in default. Default: the panel's or the model's."
    )
    portfolio: Data = START.option(
        None, "Accounts and average balance by region or segment. Default: the panel's last period.", "TABLE"
    )
    anchor: bool = START.option(False, "Shift the rate model so that it meets the portfolio's last actual rate.")
    anchor_periods: int = START.option(1, "Anchor on the mean of this many last periods.", "N", ge=1)
    anchor_fade: int | None = START.option(
        None, "Periods over which that shift fades. Default: it stays.", "N", ge=1, le=MAX_HORIZON
    )


class Forecast(NamedTuple):
    """Each is sections by forecast periods. The rate is a fraction, and `money` is the defaulted balance."""

    rate: Floats
    balance: Floats
    money: Floats


class Forecaster:
    """`paths` holds each case's drivers, as sections by forecast periods."""

    def __init__(self, table: Table, spec: ForecasterSpec) -> None:
        if not spec.has_scenario:
            raise InputError("Give a scenario: --scenario FILE.yaml, or a supervisor's table with --paths.")
        if not spec.anchor and {"anchor_periods", "anchor_fade"} & spec.model_fields_set:
            raise InputError("--anchor-periods and --anchor-fade need --anchor.")
        self.table, self.spec, self.runtime = table, spec, table.runtime
        self._open_models()
        model = self.rate_model
        self.start = start = read_starting_point(table, spec, spec.portfolio, self.models, self.drivers)
        self.basis = spec.basis or basis_of(table) or model.basis
        self.whole = 100.0 if (spec.unit or model.unit) == "percent" else 1.0
        self.past_rates = start.actual[model.target] / self.whole
        if (self.past_rates > 1).any():
            raise InputError(
                f"{model.target} is above 1 in {table.name}, so it is no fraction. "
                "If it is in percent, pass --unit percent."
            )
        if self.basis == "stock" and spec.lgd_mode == "frye-jacobs":
            raise InputError("The Frye-Jacobs LGD follows new defaults, but this rate is of all that are in default.")
        self.projections = {each.target: Projection(each, start.sections) for each in self.models}
        self.rate_projection = self.projections[model.target]
        self.balance_scale = self._balance_scale()

        first_period = start.panel.first_period + start.panel.length
        reader = ScenarioReader(
            table,
            spec.path_tables,
            start.sections,
            model.frequency,
            first_period,
            spec.horizon,
            spec.section or model.section,
            model.period,
        )
        self.scenario = reader.read(open_scenario(spec.scenario, self.runtime), self.drivers, spec.scenario_name)
        self.labels = self.scenario.labels
        self.reversed_shocks: set[str] = set()
        rows = np.arange(len(start.sections))
        by_driver = {
            name: self.scenario.of(name, start.history[name], rows, self.reversed_shocks) for name in self.drivers
        }
        self.paths = {case: {name: each[case] for name, each in by_driver.items()} for case in self.scenario.cases}
        self.shift = self.anchor_shift(self.rate_projection)

    def _open_models(self) -> None:
        spec = self.spec
        self.rate_model = open_model(spec.rate_model, self.runtime, StressModel)
        self.balance_model = (
            None if spec.balance_model is None else open_model(spec.balance_model, self.runtime, StressModel)
        )
        self.lgd_model = open_lgd_model(spec, self.table, spec.section or self.rate_model.section)
        given = (self.rate_model, self.balance_model, self.lgd_model)
        self.models = [model for model in given if isinstance(model, StressModel)]
        drivers = [column for model in self.models for column in model.driver_columns]
        if isinstance(self.lgd_model, Model):
            drivers += filter(None, self.lgd_model.needs.numbers)
        self.drivers = list(dict.fromkeys(drivers))
        targets = {model.target for model in self.models}
        if len({model.frequency for model in self.models}) > 1:
            raise InputError("The models must all be of one frequency. Fit them on the same panel.")
        if len(targets) < len(self.models) or targets & set(self.drivers):
            raise InputError("Each model must have a target of its own, which is not a driver of another.")

    def _balance_scale(self) -> Floats:
        """A balance model continues the panel's balances, so its path is scaled to the portfolio's."""
        if self.balance_model is None or self.spec.portfolio is None:
            return np.ones(len(self.start.sections))
        last = self.start.history[self.balance_model.target][:, -1]
        if not (last > 0).all():
            raise InputError(
                f"{self.table.name} has no last {self.balance_model.target} above 0 for some section, so the balance "
                "model cannot be scaled to --portfolio."
            )
        return self.start.balances / last

    def anchor_shift(self, projection: Projection) -> Floats:
        """By forecast period, on the link's scale. It is one shift for all sections: a thin section's own last rate is
        mostly noise, and often 0."""
        from scipy.optimize import brentq

        spec, model, steps = self.spec, self.rate_model, np.arange(len(self.labels))
        if not spec.anchor:
            return np.zeros(len(steps))
        recent = slice(-spec.anchor_periods, None)
        fitted, actual = (
            projection.fitted_link(self.start.history)[:, recent],
            self.start.actual[model.target][:, recent],
        )
        known = ~np.isnan(fitted + actual)
        weights = np.broadcast_to(self.start.exposure[:, None], known.shape)[known]

        def miss(shift: float) -> float:
            return float(weights @ (from_link(fitted[known] + shift, model.link, model.whole) - actual[known]))

        if not miss(-_WIDEST_SHIFT) < 0 < miss(_WIDEST_SHIFT):
            raise InputError(
                f"--anchor: the last {model.target} is missing, or at an edge that the {model.link} link never "
                "reaches. Raise --anchor-periods."
            )
        shift = brentq(miss, -_WIDEST_SHIFT, _WIDEST_SHIFT, xtol=1e-14)
        return shift * np.maximum(1 - steps / (spec.anchor_fade or np.inf), 0)

    def grids(self, paths: Paths) -> dict[str, Floats]:
        """The last of the history, followed by the paths."""
        unknown = np.full((len(self.start.sections), len(self.labels)), np.nan)
        recent = {name: past[:, -self.start.reach :] for name, past in self.start.history.items()}
        return {name: np.hstack([past, paths.get(name, unknown)]) for name, past in recent.items()}

    def run(self, paths: Paths, rate_projection: Projection | None = None) -> Forecast:
        """`rate_projection` stands in for the rate model's own."""
        start, grids = self.start, self.grids(paths)
        shift = self.anchor_shift(rate_projection) if rate_projection else self.shift
        rate = (rate_projection or self.rate_projection).forecast(grids, start.reach, shift) / self.whole
        if self.balance_model:
            modelled = self.projections[self.balance_model.target].forecast(grids, start.reach)
            balance = modelled * self.balance_scale[:, None]
        else:
            balance = np.repeat(start.balances[:, None], len(self.labels), axis=1)
        return Forecast(rate, balance, rate * balance * start.accounts[:, None])

    def lgd(self, paths: Paths, rate: Floats) -> Floats | None:
        spec, model, start = self.spec, self.lgd_model, self.start
        if isinstance(model, Model):
            return lgd_at_averages(model, self.table, start.sections, paths, len(self.labels))
        if model:
            lgd = self.projections[model.target].forecast(self.grids(paths), start.reach) / model.whole
            if ((lgd < 0) | (lgd > 1)).any():
                self.runtime.warn(
                    f"The model of {model.target} leaves 0..1, and is held to it. Check its --unit and --link."
                )
            return np.clip(lgd, 0, 1)
        if spec.lgd_mode == "frye-jacobs":
            long_run = nan_mean(self.past_rates, axis=1)
            long_run[~(long_run > 0)] = self.rate_model.target_mean / self.whole
            return lgd_with_default_rate(spec, rate, long_run, self.rate_model.frequency)
        return None if spec.lgd is None else np.full(rate.shape, spec.lgd)

    def over_horizon(self, money: Floats) -> Floats:
        """New defaults add up along the last axis. A stock is the same loans again, so its mean is taken."""
        return money.sum(axis=-1) if self.basis == "flow" else money.mean(axis=-1)

    def total(self, money: Floats) -> float:
        return float(self.over_horizon(money).sum())
