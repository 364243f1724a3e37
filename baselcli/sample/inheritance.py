"""Taking a sample's settings from the record of the model's fit, wherever the flags leave them open."""

from collections.abc import Mapping, Sequence
from typing import Any

from baselcli.model import ModelFile, fit_command, recorded_section
from baselcli.sample.options import NO_COLUMN, AnySampleSpec
from baselcli.specs import Spec, flag_name
from baselcli.tables import Table

_COLUMN_SETTINGS = ("weight", "cluster", "resolved")
_TARGET_SETTINGS = ("target", "event", "unit", "predicts")
_OPEN_WORKOUT_SETTINGS = ("resolved", "include_open", "projected")


def given_flags(spec: Spec) -> dict[str, Any]:
    """Return the sample's settings that the user gave. Looking at them here does not count as using them."""
    return {key: vars(spec)[key] for key in spec.model_fields_set if key in AnySampleSpec.model_fields}


def recorded_settings(model: ModelFile) -> dict[str, Any]:
    """Return the sample's settings in the model's fit. For a model that was typed, return those of its calibration."""
    spec = recorded_section(model, "spec") or recorded_section(model, "calibration", "spec")
    return {key: value for key, value in spec.items() if key in AnySampleSpec.model_fields}


def sample_settings(table: Table, spec: Spec, models: Sequence[ModelFile], only: Sequence[str] = ()) -> AnySampleSpec:
    """Return each setting from the flags, or else from the first model that records it, or else at its default.

    With `only`, no other settings are inherited.
    """
    flags = given_flags(spec)
    inherited: dict[str, Any] = {}
    for model in reversed(models):
        record = {key: value for key, value in recorded_settings(model).items() if not only or key in only}
        _note_lacking_columns(table, model, flags, record)
        inherited |= _settings_that_apply(table, flags, record)
    if inherited:
        fit = _as_command(next(filter(recorded_settings, models)), inherited)
        table.runtime.notices.note("settings_from_model", f"{table.name} is read as in the model's fit: {fit}.")
    turned_off = [key for key in ("weight", "cluster") if (inherited | flags).get(key) == NO_COLUMN]
    if table.find(NO_COLUMN) is None:
        inherited |= dict.fromkeys(turned_off)
    return spec.as_spec(AnySampleSpec, **inherited)


def _as_command(model: ModelFile, settings: Mapping[str, Any]) -> str:
    """Return settings as flags of the command that recorded them, because the running command may lack such flags."""
    flags = [flag_name(key) if value is True else f"{flag_name(key)} {value}" for key, value in settings.items()]
    command = fit_command(model) if recorded_section(model, "spec") else "calibrate"
    return f"`{command} {' '.join(flags)}`"


def _settings_that_apply(table: Table, flags: Mapping[str, Any], record: Mapping[str, Any]) -> dict[str, Any]:
    """Return the recorded settings that are about columns of this table, and that no flag overrides."""

    def is_same_column(key: str) -> bool:
        """Return whether the table has the recorded column, and no flag names another one in its place."""
        column = table.find(str(record[key])) if key in record else None
        return column is not None and table.find(flags.get(key, column)) == column

    keys = list(_TARGET_SETTINGS) if is_same_column("target") else []
    keys += [key for key in _COLUMN_SETTINGS if is_same_column(key)]
    if is_same_column("weight"):
        keys.append("sampling_weights")
    if not any(key in flags for key in _OPEN_WORKOUT_SETTINGS):
        keys.append("include_open")
        if table.find("projected_lgd"):
            keys.append("projected")
    return {key: record[key] for key in keys if key in record and key not in flags}


def _note_lacking_columns(table: Table, model: ModelFile, flags: Mapping[str, Any], record: Mapping[str, Any]) -> None:
    recorded = {key: record[key] for key in _COLUMN_SETTINGS if key in record and key not in flags}
    lacking = {key: column for key, column in recorded.items() if column != NO_COLUMN and not table.find(str(column))}
    if lacking:
        columns = "that column" if len(lacking) == 1 else "those columns"
        table.runtime.notices.note(
            "fitted_column_absent",
            f"The model was fitted with {_as_command(model, lacking)}, but {table.name} lacks {columns}.",
        )
