"""What PD, LGD and EAD models have in common: a linear predictor or a table of rules, and the checks of their keys."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, cast

import numpy as np
from pydantic import model_validator

from baselcli.formulas.arrays import Floats
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.calibration import Calibration
from baselcli.model.model_file import ModelFile, Unit, hundred_percent
from baselcli.model.terms import (
    AnyTerm,
    Band,
    BandTerm,
    LevelTerm,
    Predictor,
    Rename,
    Term,
    band_edges,
    ranges_of_terms,
    renamed_terms,
    term_inputs,
    term_needs,
    with_ranges,
)
from baselcli.notices import Notice, note
from baselcli.specs import Rate, Text
from baselcli.tables import Needs


def prediction_capped(cap: float) -> Notice:
    """Return what an audit says of the predictions that were held between 0 and a cap."""
    return note("prediction_capped", f"held to 0..{cap:g}")


PREDICTION_CAPPED = prediction_capped(1)
_KEYS_OF_EVERY_MODEL = {"format", "kind", "method", "provenance", "calibration", "ranges"}
_KEYS_OF_A_RULE = ("column", "bands", "levels", "missing", "unseen")


@dataclass(frozen=True)
class ModelMethod:
    """One value of a model file's `method`: how such a model predicts, and the keys that its file has."""

    mean: Callable[[Any, AuditedRows], Floats]
    """The function that gives a model's prediction for each row, in the model's unit and before any calibration."""
    required_keys: tuple[str, ...] = ("intercept", "terms")
    optional_keys: tuple[str, ...] = ()


def bounded_linear_mean(model: "Model", rows: AuditedRows) -> Floats:
    """Return the linear predictor, held between 0 and 100%."""
    total = model.predictor.sum(rows)
    bounded = np.clip(total, 0, model.whole)
    rows.count(model.output, PREDICTION_CAPPED, bounded != total)
    return bounded


RULES = ModelMethod(bounded_linear_mean, required_keys=("column",), optional_keys=(*_KEYS_OF_A_RULE, "unit"))
"""A table that gives the prediction for each band or level of one column. Every kind of model may be such a table."""


class Model(ModelFile):
    """A model that gives one figure for each loan. It is always a PdModel, an LgdModel or an EadModel."""

    methods: ClassVar[Mapping[str, ModelMethod]] = {}
    """The methods that this kind of model may have, by name."""
    keys_of_kind: ClassVar[tuple[str, ...]] = ()
    """The keys that this kind of model may have whatever its method."""
    calibration_keys: ClassVar[tuple[str, ...]] = ()
    """The keys of a Calibration that apply to this kind of model."""

    kind: Literal["pd", "lgd", "ead"]
    method: str
    unit: Unit = "fraction"
    intercept: float | None = None
    terms: tuple[Term, ...] | None = None

    # A model of rules has these keys in place of an intercept and terms.
    column: Text | None = None
    bands: tuple[Band, ...] | None = None
    levels: dict[Text, Rate] | None = None
    missing: Rate | None = None
    unseen: Rate | None = None

    ranges: dict[Text, tuple[float, float]] | None = None
    """The least and the greatest value of each numeric column in the development sample."""
    calibration: Calibration | None = None

    @classmethod
    def of(cls, **keys: Any) -> Self:
        """Build a model of the type that its `kind` names."""
        model_type = _types_by_kind().get(keys.get("kind", ""), cls)
        return cast(Self, super(Model, model_type).of(**keys))

    def changed(self, **keys: Any) -> Self:
        """Return a checked copy in which these keys have new values. None removes a key."""
        current = {key: getattr(self, key) for key in type(self).model_fields}
        return self.of(**(current | keys))

    if not TYPE_CHECKING:  # Our own code must ask the right kind of model, and mypy holds it to that.

        def __getattr__(self, name: str) -> Any:
            """Give a key of another kind of model its default, as a script may ask any model for any key."""
            defaults = _defaults_of_all_kinds()
            if name in defaults:
                return defaults[name]
            return super().__getattr__(name)

    # Predictions

    @property
    def output(self) -> str:
        """The name of the column of predictions."""
        return f"predicted_{self.kind}"

    @property
    def whole(self) -> float:
        """The number that stands for 100% in the model's unit."""
        return hundred_percent(self.unit)

    @cached_property
    def predictor(self) -> Predictor:
        """The linear predictor. Rules are a single term, whose value is the prediction."""
        return self._build_predictor()

    def _build_predictor(self) -> Predictor:
        if self.terms is not None:
            return Predictor.of(intercept=self.intercept, terms=self.terms)
        rule = {key: getattr(self, key) for key in _KEYS_OF_A_RULE if getattr(self, key) is not None}
        term = LevelTerm.of(**rule) if self.levels else BandTerm.of(**rule)
        ranges = ranges_of_terms([term], self.ranges or {})
        return Predictor(intercept=0.0, terms=with_ranges([term], ranges))

    def uncalibrated(self, rows: AuditedRows) -> Floats:
        """Return the PD, the LGD or an EAD model's factor, as a fraction and before any calibration."""
        return self.methods[self.method].mean(self, rows) / self.whole

    def predict(self, rows: AuditedRows) -> Floats:
        """Return the calibrated PD, LGD or EAD of each row."""
        raise NotImplementedError

    def predicted_columns(self, rows: AuditedRows) -> dict[str, Any]:
        """Return the columns that scoring adds: the prediction, with a grade or a downturn value if there is one."""
        raise NotImplementedError

    # Columns

    @property
    def further_predictors(self) -> dict[str, Predictor]:
        """The linear predictors beside the main one, such as a first stage, by their keys in the file."""
        values = {key: getattr(self, key) for key in type(self).model_fields}
        return {key: value for key, value in values.items() if isinstance(value, Predictor)}

    @property
    def all_terms(self) -> tuple[AnyTerm, ...]:
        """The terms of the main predictor, and then those of any other."""
        predictors = [self.predictor, *self.further_predictors.values()]
        return tuple(term for predictor in predictors for term in predictor.terms)

    @property
    def needs(self) -> Needs:
        return term_needs(self.all_terms)

    @property
    def columns(self) -> list[str]:
        """The columns that the data must have."""
        return list(dict.fromkeys(reader.column for reader in term_inputs(self.all_terms) if reader.column))

    @property
    def derived_columns(self) -> list[str]:
        """The columns that the model works out for itself, and that the data therefore need not have."""
        return []

    def with_derived_columns(self, rows: AuditedRows) -> AuditedRows:
        """Return the rows as the model's terms see them, with the `derived_columns` added."""
        return rows

    def renamed(self, rename: Rename) -> Self:
        """Return the same model over columns that are spelt another way."""
        if all(rename(column) == column for column in self.columns):
            return self

        def rename_unless_derived(column: str) -> str:
            return column if column in self.derived_columns else rename(column)

        return self.changed(**self._renamed_keys(rename_unless_derived))

    def _renamed_keys(self, rename: Rename) -> dict[str, Any]:
        """Return the new value of each key that names a column."""
        keys: dict[str, Any] = {key: predictor.renamed(rename) for key, predictor in self.further_predictors.items()}
        if self.terms:
            keys["terms"] = renamed_terms(self.terms, rename)
        if self.column:
            keys["column"] = rename(self.column)
        if self.ranges:
            in_use = [*self.columns, *self.derived_columns]
            keys["ranges"] = {rename(column): ends for column, ends in self.ranges.items() if column in in_use}
        return keys

    # Checks

    @model_validator(mode="before")
    @classmethod
    def _check_keys_of_other_kinds(cls, content: Any) -> Any:
        """Refuse a method or a key that only another kind of model has. Such a key may be blank or at its default."""
        if not isinstance(content, dict):
            return content
        defaults = _defaults_of_all_kinds()
        foreign = sorted(key for key in content if key in defaults and key not in cls.model_fields)
        kind = content.get("kind")
        method = content.get("method")
        # A kind or a method that does not exist at all is reported by its field, with the choices.
        if cls.methods and any(str(method) in model_type.methods for model_type in _types_by_kind().values()):
            if method not in cls.methods:
                raise ValueError(f"`method: {method}` does not go with `kind: {kind}`")
            for key in foreign:
                if content[key] not in (None, defaults[key]):
                    raise _meaningless_key(key, str(method), str(kind))
        return {key: value for key, value in content.items() if key not in foreign}

    def _required_keys(self) -> set[str]:
        return set(self.methods[self.method].required_keys)

    @model_validator(mode="after")
    def _check_keys_suit_method(self) -> Self:
        stated = {key for key, field in type(self).model_fields.items() if getattr(self, key) != field.default}
        required = self._required_keys()
        if lacking := required - stated:
            raise ValueError(f"a {self.method} model needs `{min(lacking)}`. Is the file cut short?")
        allowed = {*required, *_KEYS_OF_EVERY_MODEL, *self.keys_of_kind, *self.methods[self.method].optional_keys}
        extra = stated - allowed
        if self.calibration:
            extra |= {f"calibration.{key}" for key in self.calibration.stated() if key not in self.calibration_keys}
        if extra:
            raise _meaningless_key(min(extra), self.method, self.kind)
        return self

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if any(low > high for low, high in (self.ranges or {}).values()):
            raise ValueError("each of the `ranges` must have its lower end first")
        return self

    @model_validator(mode="after")
    def _check_rules(self) -> Self:
        if self.method != "rules":
            return self
        if (self.bands is None) == (self.levels is None):
            raise ValueError("a rules model needs either `bands` or `levels`")
        values = [self.missing, self.unseen]
        if self.bands is not None:
            band_edges(self.bands)
            values += [band.value for band in self.bands]
        if self.levels is not None:
            values += self.levels.values()
        if any(value is not None and not 0 <= value <= self.whole for value in values):
            raise ValueError(f"a rule's value must be from 0 to {self.whole:g}; for percentages, add `unit: percent`")
        return self


def _meaningless_key(key: str, method: str, kind: str) -> ValueError:
    return ValueError(f"`{key}` has no meaning in a {method} {kind.upper()} model")


def _types_by_kind() -> Mapping[str, type[Model]]:
    # The three types import this module, so it can import them only when they are needed.
    from baselcli.model.kinds.by_name import MODEL_TYPES

    return MODEL_TYPES


@cache
def _defaults_of_all_kinds() -> dict[str, Any]:
    """Return the default of each key that some kinds of model have and others lack. A required key gives None."""
    return {
        key: None if field.is_required() else field.default
        for model_type in _types_by_kind().values()
        for key, field in model_type.model_fields.items()
        if key not in Model.model_fields
    }
