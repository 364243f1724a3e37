"""What a PD, LGD or EAD model file holds."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, model_validator

from baselcli.model.credit_line import CreditLine, EadFactor
from baselcli.model.terms import (
    AnyTerm,
    Band,
    BandTerm,
    Factor,
    LevelTerm,
    Predictor,
    Term,
    band_edges,
    renamed_term,
    term_needs,
)
from baselcli.specs import Rate, Share, Spec, Text
from baselcli.tables import Needs

FORMAT = 1
LgdMethod = Literal["linear", "tobit", "logit-transform", "beta-transform", "fractional", "beta", "two-stage"]
Limit = Annotated[float, Field(allow_inf_nan=True)]
_RULE_KEYS = {"column", "bands", "levels", "missing", "unseen"}
_KEYS_OF_METHOD = {
    "rules": {"column"},
    "tobit": {"intercept", "terms", "sigma", "limits"},
    "beta-transform": {"intercept", "terms", "shape"},
    "two-stage": {"intercept", "terms", "no_loss"},
}


class ModelFile(Spec):
    """What every kind of model file has. `provenance` records how it was made; predictions never use it."""

    format: Literal[1]
    provenance: dict[str, Any] = Field(default_factory=dict)


class Grade(Spec):
    grade: Text
    below: Share | None = None
    pd: Share


class Scorecard(Spec):
    """`base_score` points at odds of `base_odds` non-defaults to a default, and `pdo` more to double the odds.

    With `whole_points`, each bin's value is moved so that its points are a whole number.
    """

    base_score: float
    base_odds: float = Field(gt=0)
    pdo: float = Field(gt=0)
    whole_points: bool = False

    @property
    def factor(self) -> float:
        return self.pdo / math.log(2)

    @property
    def offset(self) -> float:
        return self.base_score - self.factor * math.log(self.base_odds)

    def base_points(self, predictor: Predictor) -> float:
        """Each term's share of the intercept."""
        return (self.offset - self.factor * predictor.intercept) / len(predictor.terms)

    def rounded(self, predictor: Predictor) -> Predictor:
        def on_whole_points(coefficient: float, value: float) -> float:
            base, slope = self.base_points(predictor), self.factor * coefficient
            return (base - round(base - slope * value)) / slope

        terms = [term for term in predictor.terms if isinstance(term, BandTerm | LevelTerm)]
        moved = tuple(term.with_values(partial(on_whole_points, term.coefficient)) for term in terms)
        return Predictor(intercept=predictor.intercept, terms=moved)


class Calibration(Spec):
    """PD: `shift` the log-odds, add the relative `margin`, then apply the `floor`.
    LGD: multiply by `scale`, up to 1. For the downturn LGD, hold the columns of `downturn_values`, multiply by
    `downturn_scale`, and add `downturn_add_on`, up to 1.
    EAD: multiply what is predicted beyond the drawn amount by either."""

    shift: float = 0.0
    margin: Rate = Field(default=0.0, ge=0)
    floor: Share = 0.0
    scale: float = Field(default=1.0, gt=0)
    downturn_scale: float | None = Field(default=None, gt=0)
    downturn_add_on: Share = 0.0
    downturn_values: dict[Text, float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _downturn_has_a_scale(self) -> Self:
        if (self.downturn_add_on or self.downturn_values) and self.downturn_scale is None:
            raise ValueError("a downturn add-on or value needs `downturn_scale`, which may equal `scale`")
        return self


def _has_bins(term: AnyTerm) -> bool:
    return isinstance(term, BandTerm | LevelTerm) and not term.times and term.coefficient != 0


class Model(ModelFile):
    kind: Literal["pd", "lgd", "ead"]
    method: Literal["logit", "rules", LgdMethod]
    predicts: Literal["lgd", "recovery"] = "lgd"
    unit: Literal["fraction", "percent"] = "fraction"
    intercept: float | None = None
    terms: tuple[Term, ...] | None = None

    column: Text | None = None
    bands: tuple[Band, ...] | None = None
    levels: dict[Text, Rate] | None = None
    missing: Rate | None = None
    unseen: Rate | None = None

    sigma: float | None = Field(None, gt=0)
    limits: tuple[Limit, Limit] | None = None
    shape: tuple[Annotated[float, Field(gt=0)], Annotated[float, Field(gt=0)]] | None = None
    precision: float | None = Field(None, gt=0)
    smearing: tuple[float, ...] | None = Field(None, min_length=1)
    no_loss: Predictor | None = None

    factor: EadFactor | None = None
    drawn: Text | None = None
    limit: Text | None = None
    utilisation: Text | None = None
    """The name under which terms read drawn over limit. It is worked out, and is no column of the data."""
    switch_at: Rate | None = Field(None, gt=0, le=1)
    near_limit: Predictor | None = None
    """Of a switch: the limit factor, which is linear, from a utilisation of `switch_at`."""

    ranges: dict[Text, tuple[float, float]] | None = None
    scorecard: Scorecard | None = None
    calibration: Calibration | None = None
    master_scale: tuple[Grade, ...] | None = None

    @classmethod
    def of(cls, **keys: Any) -> Self:
        """Build a model of the type that its `kind` names."""
        model_type = MODEL_TYPES.get(keys.get("kind", ""), cls)
        return cast(Self, super(Model, model_type).of(**keys))

    @model_validator(mode="after")
    def _keys_suit_method(self) -> Self:
        if self.method != "rules" and (self.kind == "pd") != (self.method == "logit"):
            raise ValueError(f"`method: {self.method}` does not go with `kind: {self.kind}`")
        given = {key for key, info in Model.model_fields.items() if getattr(self, key) != info.default}
        needed = _KEYS_OF_METHOD.get(self.method, {"intercept", "terms"})
        if self.kind == "ead":
            needed = needed | {"factor", "drawn", "limit"}
            needed |= {"switch_at", "near_limit"} if self.factor == "switch" else set()
        if lacking := sorted(needed - given):
            raise ValueError(f"a {self.method} model needs `{lacking[0]}`. Is the file cut short?")
        allowed = needed | {"format", "kind", "method", "provenance", "calibration", "ranges"}
        allowed |= {"pd": {"master_scale"}, "lgd": {"predicts"}, "ead": {"utilisation"}}[self.kind]
        allowed |= {
            "rules": _RULE_KEYS | {"unit"},
            "logit": {"scorecard"},
            "linear": {"unit"},
            "tobit": {"unit"},
            "beta": {"precision"},
            "logit-transform": {"smearing"},
            "beta-transform": {"smearing"},
        }.get(self.method, set())
        if self.calibration:
            given |= {f"calibration.{key}" for key in self.calibration.stated()}
            own = ("shift", "margin", "floor") if self.kind == "pd" else ("scale", "downturn_scale")
            allowed |= {f"calibration.{key}" for key in own}
            if self.kind == "lgd":
                allowed |= {"calibration.downturn_add_on", "calibration.downturn_values"}
        if extra := sorted(given - allowed):
            raise ValueError(f"`{extra[0]}` has no meaning in a {self.method} {self.kind.upper()} model")
        return self

    @model_validator(mode="after")
    def _values_make_sense(self) -> Self:
        if self.limits and not self.limits[0] < self.limits[1]:
            raise ValueError("the lower of the `limits` must come first")
        if any(low > high for low, high in (self.ranges or {}).values()):
            raise ValueError("each of the `ranges` must have its lower end first")
        if self.kind == "ead" and len({self.drawn, self.limit, self.utilisation}) < 3:
            raise ValueError("`drawn`, `limit` and `utilisation` must have three different names")
        if self.has_whole_points and not (self.terms and all(map(_has_bins, self.terms))):
            raise ValueError("`whole_points` needs terms that all have bands or levels, and a coefficient other than 0")
        if self.master_scale is not None:
            band_edges(self.master_scale)
            if len({grade.grade for grade in self.master_scale}) < len(self.master_scale):
                raise ValueError("two grades of the `master_scale` have one name")
        if self.method == "rules":
            if (self.bands is None) == (self.levels is None):
                raise ValueError("a rules model needs either `bands` or `levels`")
            if self.bands is not None:
                band_edges(self.bands)
            values = [
                *(band.value for band in self.bands or ()),
                *(self.levels or {}).values(),
                self.missing,
                self.unseen,
            ]
            if any(value is not None and not 0 <= value <= self.whole for value in values):
                raise ValueError(
                    f"a rule's value must be from 0 to {self.whole:g}; for percentages, add `unit: percent`"
                )
        return self

    @model_validator(mode="after")
    def _downturn_values_are_usable(self) -> Self:
        for column, value in self.calibration.downturn_values.items() if self.calibration else ():
            if column not in self.needs.numbers:
                raise ValueError(f"`downturn_values` names {column}, which is not a number that the model reads")
            parts = [part for term in self.all_terms for part in (term, term.times) if part and part.column == column]
            if not all(part.admits(value) for part in parts if isinstance(part, Factor)):
                raise ValueError(f"the model takes a logarithm of {column}, which its downturn value {value:g} lacks")
        return self

    @property
    def has_whole_points(self) -> bool:
        return self.scorecard is not None and self.scorecard.whole_points

    @property
    def whole(self) -> float:
        """100% in the model's unit."""
        return 100.0 if self.unit == "percent" else 1.0

    @cached_property
    def predictor(self) -> Predictor:
        """The linear predictor. Rules are one term whose value is the prediction."""
        if self.terms is not None:
            written = Predictor.of(intercept=self.intercept, terms=self.terms)
            return self.scorecard.rounded(written) if self.scorecard and self.scorecard.whole_points else written
        rule = {key: getattr(self, key) for key in _RULE_KEYS if getattr(self, key) is not None}
        return Predictor(intercept=0.0, terms=((LevelTerm if self.levels else BandTerm).of(**rule),))

    @property
    def line(self) -> CreditLine:
        """Of an EAD model."""
        assert self.drawn and self.limit
        return CreditLine(self.drawn, self.limit)

    @property
    def switch_point(self) -> float:
        """Of an EAD model: the utilisation below which it uses the conversion factor."""
        return self.switch_at or (0.0 if self.factor == "limit" else 1.0)

    @property
    def all_terms(self) -> tuple[AnyTerm, ...]:
        return tuple(term for each in (self.predictor, self.no_loss, self.near_limit) if each for term in each.terms)

    @property
    def needs(self) -> Needs:
        needs = term_needs(self.all_terms)
        if self.kind != "ead":
            return needs
        return Needs([column for column in needs.numbers if column != self.utilisation], needs.text) + self.line.needs

    @property
    def columns(self) -> list[str]:
        """Those that the data must have."""
        in_terms = (factor.column for term in self.all_terms for factor in (term, term.times) if factor)
        return [
            each for each in dict.fromkeys([*in_terms, self.drawn, self.limit]) if each and each != self.utilisation
        ]

    @property
    def output(self) -> str:
        return f"predicted_{self.kind}"

    def changed(self, **keys: Any) -> Self:
        return self.of(**({key: getattr(self, key) for key in Model.model_fields} | keys))

    def renamed(self, rename: Callable[[str], str]) -> Self:
        """The same model over columns that are spelt another way."""

        def spelt(column: str) -> str:
            return column if column == self.utilisation else rename(column)

        term = partial(renamed_term, rename=spelt)
        if all(rename(column) == column for column in self.columns):
            return self
        known = [*self.columns, self.utilisation]
        keys: dict[str, Any] = {
            "ranges": self.ranges and {spelt(name): ends for name, ends in self.ranges.items() if name in known},
            "terms": self.terms and tuple(map(term, self.terms)),
        }
        keys |= {key: spelt(column) for key in ("column", "drawn", "limit") if (column := getattr(self, key))}
        for key in ("no_loss", "near_limit"):
            if stage := getattr(self, key):
                keys[key] = Predictor(intercept=stage.intercept, terms=tuple(map(term, stage.terms)))
        if self.calibration:
            held = {spelt(column): value for column, value in self.calibration.downturn_values.items()}
            keys["calibration"] = self.calibration.model_copy(update={"downturn_values": held})
        return self.changed(**keys)


class PdModel(Model):
    """A model of the probability of default."""

    kind: Literal["pd"]


class LgdModel(Model):
    """A model of the loss given default."""

    kind: Literal["lgd"]


class EadModel(Model):
    """A model of the exposure at default of a credit line."""

    kind: Literal["ead"]


MODEL_TYPES: dict[str, type[Model]] = {"pd": PdModel, "lgd": LgdModel, "ead": EadModel}
"""The type of each kind of model that gives one figure for each loan."""
