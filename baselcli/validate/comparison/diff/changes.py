"""The settings in which two model files differ. A setting is known by its path, such as `terms.ltv.coefficient`."""

from collections.abc import Iterator, Sequence
from typing import Any

from baselcli.model import StoredModel, StressModel, model_content, recorded_section
from baselcli.validate.comparison.diff.result import SettingChange

_FURTHER_PREDICTORS = ("no_loss", "near_limit", "prepayment")
"""Some kinds of model have a second linear predictor, under one of these keys."""
_KEYS_IN_A_NAME = ("column", "transform", "lag")
"""The name of a term or driver already says these."""


def model_changes(old: StoredModel, new: StoredModel) -> list[SettingChange]:
    """Return the changes to the model itself, which are all those that can move a prediction."""
    return _changes(_model_settings(old), _model_settings(new))


def development_changes(old: StoredModel, new: StoredModel) -> list[SettingChange]:
    """Return the changes to the spec and the data with which the model was developed."""
    return _changes(_development_settings(old), _development_settings(new))


def _changes(old: dict[str, Any], new: dict[str, Any]) -> list[SettingChange]:
    paths = list(old | new)
    return [SettingChange(path, old.get(path), new.get(path)) for path in paths if old.get(path) != new.get(path)]


def _model_settings(model: StoredModel) -> dict[str, Any]:
    content = model_content(model)
    content.pop("provenance", None)
    if isinstance(model, StressModel):
        content["drivers"] = _by_name(model.drivers, content["drivers"])
        return dict(_flattened(content))
    if model.terms:
        content["terms"] = _by_name(model.terms, content["terms"])
    for key in _FURTHER_PREDICTORS:
        predictor = getattr(model, key, None)
        if predictor and predictor.terms:
            content[key]["terms"] = _by_name(predictor.terms, content[key]["terms"])
    return dict(_flattened(content))


def _development_settings(model: StoredModel) -> dict[str, Any]:
    return dict(_flattened({key: recorded_section(model, key) for key in ("spec", "reading", "data")}))


def _by_name(terms: Sequence[Any], contents: list[dict[str, Any]]) -> dict[str, Any]:
    """Key the settings of terms or drivers by their names, as their order does not matter."""
    by_name: dict[str, Any] = {}
    for term, content in zip(terms, contents, strict=True):
        name = term.name
        while name in by_name:
            name += "'"
        by_name[name] = {key: value for key, value in content.items() if key not in _KEYS_IN_A_NAME}
    return by_name


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the path and value of every setting. Records in a list are numbered, and any other list is one value."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = {str(number): item for number, item in enumerate(value, 1)}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{path}.{key}" if path else str(key))
    elif isinstance(value, list):
        yield path, ", ".join(map(str, value))
    else:
        yield path, value
