"""What the rows of a table mean to a model: their outcome, their weights, and how they depend on each other.

Each setting comes from the flags, or else from the model's record of its fit, or else from its default. A command that
sets a model against outcomes gets them from `Sample.of` alone, and so cannot forget one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import Model, inherit_missing_codes, non_default_share, recorded, recorded_figure
from baselcli.sample.outcomes import DefaultFlag, LossSpec, Outcome, RealisedLoss, check_unit, outcome_of
from baselcli.sample.window import waits_to_default
from baselcli.specs import Spec, Text, Topic, flag_name
from baselcli.tables import Chunk, Needs, Table

SAMPLE = Topic("The sample")
NO_COLUMN = "none"
_ABOUT_THE_TARGET = ("event", "unit", "predicts")
_COLUMNS = ("weight", "cluster", "resolved")
_ABOUT_OPEN_WORKOUTS = ("include_open", "projected")
_OTHER_WINDOW = 1.25
"""Two estimates of one window differ by less than this factor."""


class WeightSpec(Spec):
    weight: Text | None = SAMPLE.option(
        None, "Column of weights, or none; 2 counts a row twice. Default: the model's, if the data has it.", "COL"
    )


class SampleSpec(WeightSpec):
    target: Text | None = SAMPLE.option(None, "Column of the outcome. Default: the model's.", "COL")
    sampling_weights: bool = SAMPLE.option(
        False, "The weights undo sampling, so a row is one observation whatever it weighs. Default: as the model's."
    )
    cluster: Text | None = SAMPLE.option(
        None,
        "Column of the account or other group whose rows depend on each other, or none. Default: the model's.",
        "COL",
    )


class PdSampleSpec(SampleSpec):
    event: Text | None = SAMPLE.option(
        None, "The target's value for a default. Default: the model's, or else 1, true or yes.", "VALUE"
    )


class AnySampleSpec(LossSpec, PdSampleSpec):
    """For a command that takes PD and LGD models alike."""


@dataclass(frozen=True)
class Sample:
    outcome: Outcome | None
    """None only where the command can do without one."""
    weight: str | None = None
    sampling_weights: bool = False
    cluster: str | None = None
    non_default_share: float = 1.0
    """The share of non-defaults that an unweighted sample kept."""

    @classmethod
    def of(
        cls, table: Table, spec: Spec, models: Sequence[Model], kind: str | None = None, *, needs_outcome: bool = True
    ) -> "Sample":
        """The first of the `models` that records a setting gives it. Without a `kind`, the target's values tell."""
        settings, kind = _settings(table, spec, models), kind or (models[0].kind if models else None)
        if kind == "ead" and settings.target is None:
            settings = settings.model_copy(update={"target": table.find("ead")})
        if settings.target is None and needs_outcome:
            reason = f"{table.name} lacks the model's, or the model records none" if models else "no model names one"
            raise InputError(f"Name the outcome with --target COL: {reason}.")
        if settings.sampling_weights and not settings.weight:
            raise InputError("--sampling-weights needs --weight COL.")
        weight = table.optional_column(settings.weight, "--weight")
        cluster = table.optional_column(settings.cluster, "--cluster")
        for model in models:
            for column in filter(None, (settings.target and table.find(settings.target), weight, cluster)):
                inherit_missing_codes(model, table, column)
        outcome = _outcome(table, settings, kind)
        sample = cls(outcome, weight, settings.sampling_weights, cluster)
        if isinstance(outcome, DefaultFlag) and models:
            _check_events(table, outcome, models, is_flagged="event" in _flags(spec))
            _check_window(table, outcome, models[0])
            if weight is None and (share := _undersampled_here(table, models[0])):
                return sample.undersampled(share)
        return sample

    def undersampled(self, share: float) -> "Sample":
        return replace(self, non_default_share=share, sampling_weights=True)

    @property
    def is_weighted(self) -> bool:
        return self.weight is not None or self.non_default_share < 1

    @property
    def needs(self) -> Needs:
        return Needs([self.weight], [self.cluster]) + (self.outcome.needs if self.outcome else Needs())

    def actual(self, chunk: Chunk) -> Floats:
        """1 for a default, the LGD as a fraction, or the EAD; NaN without an outcome."""
        if self.outcome is None:
            return np.full(len(chunk), np.nan)
        return self.outcome.lgd(chunk) if isinstance(self.outcome, RealisedLoss) else self.outcome.values(chunk)

    def weights(self, chunk: Chunk, actual: Floats) -> Floats:
        return chunk.weights(self.weight) / np.where(actual == 0, self.non_default_share, 1)


def weight_column(table: Table, spec: WeightSpec, models: Sequence[Model]) -> str | None:
    """For a command that needs no outcomes."""
    return table.optional_column(_settings(table, spec, models, only=["weight"]).weight, "--weight")


def _flags(spec: Spec) -> dict[str, Any]:
    return {key: getattr(spec, key) for key in spec.model_fields_set if key in AnySampleSpec.model_fields}


def _record(model: Model) -> dict[str, Any]:
    """Of the fit or, for a model that was typed, of its calibration."""
    spec = recorded(model, "spec") or recorded(model, "calibration", "spec")
    return {key: value for key, value in spec.items() if key in AnySampleSpec.model_fields}


def _settings(table: Table, spec: Spec, models: Sequence[Model], only: Sequence[str] = ()) -> AnySampleSpec:
    flags = _flags(spec)
    inherited: dict[str, Any] = {}
    for model in reversed(models):
        record = {key: value for key, value in _record(model).items() if not only or key in only}
        inherited |= _inherited(table, flags, record)
    if inherited:
        shown = [flag_name(key) + ("" if value is True else f" {value}") for key, value in inherited.items()]
        table.runtime.note(f"{table.name} is read as in the model's fit: {' '.join(shown)}.")
    settings = inherited | flags
    for key in ("weight", "cluster"):
        if settings.get(key) == NO_COLUMN and table.find(NO_COLUMN) is None:
            del settings[key]
    return AnySampleSpec.of(**settings)


def _inherited(table: Table, flags: dict[str, Any], record: dict[str, Any]) -> dict[str, Any]:
    """What the record says of columns that this table has too, where the flags say nothing."""

    def is_same_column(key: str) -> bool:
        column = table.find(str(record.get(key, "")))
        return key in record and column is not None and table.find(flags.get(key, column)) == column

    keys = [key for key in _COLUMNS if is_same_column(key)]
    if is_same_column("target"):
        keys = ["target", *_ABOUT_THE_TARGET, *keys]
    if is_same_column("weight"):
        keys.append("sampling_weights")
    if not flags.keys() & {"resolved", *_ABOUT_OPEN_WORKOUTS}:
        keys += [key for key in _ABOUT_OPEN_WORKOUTS if key != "projected" or table.find("projected_lgd")]
    for key in _COLUMNS:
        if key in record and key not in flags and not is_same_column(key):
            table.runtime.note(f"The model was fitted with {flag_name(key)} {record[key]}, which {table.name} lacks.")
    return {key: record[key] for key in keys if key in record and key not in flags}


def _outcome(table: Table, settings: AnySampleSpec, kind: str | None) -> Outcome | None:
    if settings.target is None:
        return None
    outcome = outcome_of(table, settings.target, kind, settings.event, settings)
    if isinstance(outcome, RealisedLoss):
        check_unit(table, outcome.column, settings.unit)
    return outcome


def _check_events(table: Table, outcome: DefaultFlag, models: Sequence[Model], is_flagged: bool) -> None:
    """A model predicts the event that it was fitted on, whatever the flags say."""
    for record in map(_record, models):
        if table.find(str(record.get("target", ""))) != outcome.column:
            continue
        try:
            fitted = table.event(outcome.column, str(record["event"]) if "event" in record else None)
        except InputError:
            continue  # This table codes its outcomes in another way, which --event has explained.
        if fitted != outcome.event:
            clash = f"a model predicts {outcome.column} = {quoted(fitted)}, but {quoted(outcome.event)} is tested"
            if not is_flagged:
                raise InputError(f"The models were fitted on different events: {clash}. Fit them with one --event.")
            table.runtime.warn(f"--event differs from the fit: {clash}.")


def _check_window(table: Table, outcome: DefaultFlag, model: Model) -> None:
    fitted = recorded_figure(model, "data", "window")
    waits = waits_to_default(table, outcome) if fitted else None
    if fitted and waits and waits.window and not 1 / _OTHER_WINDOW < waits.window / fitted < _OTHER_WINDOW:
        table.runtime.warn(
            f"The model predicts default within {fitted:g} months, but in {table.name} it counts within "
            f"{waits.window}. Build both samples with one `prep cohort --window`."
        )


def _undersampled_here(table: Table, model: Model) -> float | None:
    """The share of non-defaults, if `calibrate` was told that the development sample, which this is, kept only that."""
    share = non_default_share(model)
    if share is None or recorded(model, "data").get("sha256") != table.fingerprint():
        return None
    table.runtime.note(
        f"{table.name} is the undersampled development sample: a non-default counts {1 / share:g} times."
    )
    return share
