"""Opening the models of a forecast, and checking that they fit together."""

from dataclasses import dataclass

from baselcli.errors import InputError, listed
from baselcli.model import BestEstimate, LgdModel, Model, StressModel, open_model, source_name
from baselcli.stress.forecast.spec import ForecasterSpec
from baselcli.stress.margins import margin_notes
from baselcli.tables import Table


@dataclass(frozen=True)
class ForecastModels:
    """The models of the default rate, the average balance and the LGD. Only the first is required."""

    rate: StressModel
    balance: StressModel | None
    lgd: StressModel | BestEstimate[LgdModel] | None

    @property
    def stress_models(self) -> list[StressModel]:
        """The models that were fitted on a panel, with that of the rate first."""
        return [model for model in (self.rate, self.balance, self.lgd) if isinstance(model, StressModel)]

    @property
    def loan_lgd(self) -> BestEstimate[LgdModel] | None:
        """The LGD model, if it is one of loans."""
        return self.lgd if isinstance(self.lgd, BestEstimate) else None

    @property
    def drivers(self) -> list[str]:
        """The columns that the models read, and that a scenario can move."""
        columns = [column for model in self.stress_models for column in model.driver_columns]
        if self.loan_lgd:
            columns += filter(None, self.loan_lgd.model.needs.numbers)
        return list(dict.fromkeys(columns))


def open_forecast_models(panel: Table, spec: ForecasterSpec) -> ForecastModels:
    """Open the models. They must be of one frequency, and none may forecast what another one reads or forecasts."""
    rate = open_model(spec.rate_model, panel.runtime, StressModel)
    balance = None if spec.balance_model is None else open_model(spec.balance_model, panel.runtime, StressModel)
    models = ForecastModels(rate, balance, _open_lgd_model(panel, spec, spec.section or rate.section))
    if len({model.frequency for model in models.stress_models}) > 1:
        raise InputError("The models must all be of one frequency. Fit them on the same panel.")
    targets = {model.target for model in models.stress_models}
    if len(targets) < len(models.stress_models) or targets & set(models.drivers):
        raise InputError("Each model must have a target of its own, which is not a driver of another.")
    return models


def _open_lgd_model(
    panel: Table, spec: ForecasterSpec, section: str | None
) -> StressModel | BestEstimate[LgdModel] | None:
    """Open the model that `--lgd` names, if it is not a number."""
    if spec.lgd is None or isinstance(spec.lgd, float):
        return None
    model = open_model(spec.lgd, panel.runtime, Model, StressModel)
    if isinstance(model, StressModel):
        return model
    if not isinstance(model, LgdModel):
        raise InputError(f"--lgd: {source_name(spec.lgd)} has `kind: {model.kind}`, but an LGD model is needed.")
    _check_panel_has_inputs(model, panel, section)
    best_estimate = BestEstimate.of(model.renamed(panel.column))
    panel.runtime.notices.extend(margin_notes([best_estimate]))
    return best_estimate


def _check_panel_has_inputs(model: LgdModel, panel: Table, section: str | None) -> None:
    """Refuse a model of loans that cannot be applied to each section's averages.

    The panel must hold every number that the model reads. Text has no average, so only the section itself will do.
    """
    lacking = [name for name in model.needs.numbers if name and not panel.find(name)]
    for name in filter(None, model.needs.text):
        if not section or panel.find(name) != panel.find(section):
            lacking.append(name)
    if lacking:
        raise InputError(
            f"--lgd: the model reads {listed(dict.fromkeys(lacking))}, of which {panel.name} has no average. Add "
            "numbers with `prep panel --mean`, or run the scenario loan by loan with `stress loans`."
        )
