"""What the rows of a table mean to a model: their outcome, their weights, and how they depend on each other.

Each setting comes from the flags, or else from the model's record of its fit, or else from its default. A command that
sets a model against outcomes gets them from `Sample.of` alone, and so cannot forget one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import (
    HazardModel,
    Model,
    ModelFile,
    inherit_missing_codes,
    non_default_share,
    recorded_figure,
    recorded_section,
)
from baselcli.sample.inheritance import given_flags, recorded_settings, sample_settings
from baselcli.sample.options import AnySampleSpec, WeightSpec
from baselcli.sample.outcomes import DefaultFlag, Outcome, RealisedLoss, outcome_of
from baselcli.sample.units import check_unit
from baselcli.sample.window import outcome_window
from baselcli.specs import Spec, unused_option
from baselcli.tables import Chunk, Needs, Table

MAX_WINDOW_RATIO = 1.25
"""Two estimates of the same outcome window differ by less than this factor."""


@dataclass(frozen=True)
class Sample:
    """The columns of a table that hold each row's outcome, weight and cluster, and how they are to be read."""

    outcome: Outcome | None
    """The outcome is None only for a command that can do without one."""
    weight: str | None = None
    sampling_weights: bool = False
    """Whether the weights undo sampling. Otherwise a row of weight 2 counts as two rows."""
    cluster: str | None = None
    """The column of the account or other group whose rows depend on each other."""
    non_default_share: float = 1.0
    """The share of non-defaults that an unweighted sample kept."""

    @classmethod
    def of(
        cls,
        table: Table,
        spec: Spec,
        models: Sequence[Model | HazardModel],
        kind: str | None = None,
        *,
        needs_outcome: bool = True,
        checks_unit: bool = True,
    ) -> "Sample":
        """Settle what the table's rows mean. The first of the `models` that records a setting gives it.

        `kind` is the kind of model whose outcome the table holds. By default it is that of the first model, and
        without a model the target's values tell. A command that has no --unit turns off `checks_unit`.
        """
        if models and not kind:
            kind = models[0].kind
        settings = sample_settings(table, spec, models)
        target = settings.target
        if target is None and kind == "ead":
            target = table.find("ead")
        if target is None and needs_outcome:
            reason = f"{table.name} lacks the model's, or the model records none" if models else "no model names one"
            raise InputError(f"Name the outcome with --target COL: {reason}.")
        if settings.sampling_weights and not settings.weight:
            raise InputError("--sampling-weights needs --weight COL.")

        weight = table.optional_column(settings.weight, "--weight")
        cluster = table.optional_column(settings.cluster, "--cluster")
        target_column = table.find(target) if target else None
        for model in models:
            for column in filter(None, (target_column, weight, cluster)):
                inherit_missing_codes(model, table, column)

        outcome = None if target is None else _outcome(table, target, kind, settings)
        if isinstance(outcome, RealisedLoss):
            if checks_unit:
                check_unit(table, outcome.column, settings.unit)
            if given_flags(spec).get("include_open"):
                _check_has_open_workouts(table, settings)
        sample = cls(outcome, weight, settings.sampling_weights, cluster)
        if not (models and isinstance(outcome, DefaultFlag)):
            return sample
        _check_same_event(table, outcome, models, has_event_flag="event" in given_flags(spec))
        _check_same_window(table, outcome, models[0])
        return sample if weight else _allowing_for_undersampling(sample, table, models[0])

    def undersampled(self, share: float) -> "Sample":
        """Return this sample as one that kept only a share of its non-defaults, and weights them up."""
        return replace(self, non_default_share=share, sampling_weights=True)

    @property
    def is_weighted(self) -> bool:
        return self.weight is not None or self.non_default_share < 1

    @property
    def needs(self) -> Needs:
        of_outcome = self.outcome.needs if self.outcome else Needs()
        return Needs([self.weight], [self.cluster]) + of_outcome

    def actual(self, chunk: Chunk) -> Floats:
        """Return each row's outcome: 1 for a default, the LGD as a fraction, or the EAD. NaN marks no outcome."""
        if self.outcome is None:
            return np.full(len(chunk), np.nan)
        if isinstance(self.outcome, RealisedLoss):
            return self.outcome.lgd(chunk)
        return self.outcome.values(chunk)

    def weights(self, chunk: Chunk, actual: Floats) -> Floats:
        """Return each row's weight. A non-default of an undersampled sample stands for those that were left out."""
        return chunk.weights(self.weight) / np.where(actual == 0, self.non_default_share, 1)


def weight_column(table: Table, spec: WeightSpec, models: Sequence[Model]) -> str | None:
    """Return the column of weights, from the flag or the models, for a command that needs no outcomes."""
    settings = sample_settings(table, spec, models, only=["weight"])
    return table.optional_column(settings.weight, "--weight")


def _outcome(table: Table, target: str, kind: str | None, settings: AnySampleSpec) -> Outcome:
    """Return the outcome, and read only the settings that apply to it, so that any other is reported as unused."""
    event = None if kind in ("lgd", "ead") else settings.event
    return outcome_of(table, target, kind, event, settings)


def _check_has_open_workouts(table: Table, settings: AnySampleSpec) -> None:
    if not (vars(settings)["resolved"] or table.find("resolved")):
        reason = f"because no column of {table.name} is named resolved, so every workout counts anyway"
        table.runtime.notices.add(unused_option("include_open", reason))


def _check_same_event(table: Table, outcome: DefaultFlag, models: Sequence[ModelFile], has_event_flag: bool) -> None:
    """Check that each model was fitted on the event that is tested. It predicts that event, whatever the flags say."""
    for model in models:
        fitted_event = _fitted_event(table, outcome.column, model)
        if fitted_event is None or fitted_event == outcome.event:
            continue
        conflict = f"a model predicts {outcome.column} = {quoted(fitted_event)}, but {quoted(outcome.event)} is tested"
        if not has_event_flag:
            raise InputError(f"The models were fitted on different events: {conflict}. Fit them with one --event.")
        table.runtime.notices.warn("event_differs_from_fit", f"--event differs from the fit: {conflict}.")


def _fitted_event(table: Table, target: str, model: ModelFile) -> str | None:
    """Return the value of this target that meant a default in the model's fit, or None if that cannot be told."""
    record = recorded_settings(model)
    if table.find(str(record.get("target", ""))) != target:
        return None
    try:
        return table.event(target, str(record["event"]) if "event" in record else None)
    except InputError:
        return None  # This table codes its outcomes in another way, which --event has explained.


def _check_same_window(table: Table, outcome: DefaultFlag, model: ModelFile) -> None:
    """Warn if the table counts defaults over another number of months than the model's development sample did."""
    fitted_window = recorded_figure(model, "data", "window")
    if not fitted_window:
        return
    window = outcome_window(table, outcome)
    if window and not 1 / MAX_WINDOW_RATIO < window / fitted_window < MAX_WINDOW_RATIO:
        table.runtime.notices.warn(
            "window_differs_from_fit",
            f"The model predicts default within {fitted_window:g} months, but in {table.name} it counts within "
            f"{window}. Build both samples with one `prep cohort --window`.",
        )


def _allowing_for_undersampling(sample: Sample, table: Table, model: ModelFile) -> Sample:
    """Weight the non-defaults up, if this is the development sample and `calibrate` was told that it lacks some."""
    share = non_default_share(model)
    if share is None or recorded_section(model, "data").get("sha256") != table.fingerprint():
        return sample
    table.runtime.notices.note(
        "non_defaults_weighted_up",
        f"{table.name} is the undersampled development sample: a non-default counts {1 / share:g} times.",
    )
    return sample.undersampled(share)
