"""Scoring loans as they stand in one period of a stress."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.model import BandTerm, Factor, Model, Rows, grade_positions, predicted_columns
from baselcli.regulatory_capital import Irb, IrbSpec
from baselcli.sample import DefaultFlag
from baselcli.scoring import Exposure
from baselcli.tables import Chunk, Needs, Table


class Scored(NamedTuple):
    """`unexpected_lgd` is what the downturn LGD adds, on which a loan in default still holds capital.
    `regulatory_ead` is what the risk weight applies to: of an EAD model, its downturn value, floored."""

    pd: Floats
    lgd: Floats
    unexpected_lgd: Floats
    ead: Floats
    regulatory_ead: Floats
    risk_weight: Floats
    grade: Integers
    counts: dict[str, int]


@dataclass(frozen=True)
class Scorer:
    pd_model: Model
    lgd_model: Model
    exposure: Exposure
    irb: Irb | None
    default_flag: DefaultFlag | None
    elbe: str | None

    @classmethod
    def of(cls, table: Table, spec: IrbSpec, models: dict[str, Model], exposure: Exposure) -> "Scorer":
        if not spec.asset_class and not spec.defaulted and (column := table.find("defaulted")):
            table.runtime.warn(f"The column {column} is not used. Pass --defaulted {column} to use it.")
        if spec.standardised_ccf and not exposure.model:
            raise InputError("--standardised-ccf sets the floor of an EAD model. Give one with --model.")
        return cls(
            pd_model=models["pd"],
            lgd_model=models["lgd"],
            exposure=exposure,
            irb=Irb.of(table, spec) if spec.asset_class else None,
            default_flag=DefaultFlag.of(table, spec.defaulted, None, "--defaulted") if spec.defaulted else None,
            elbe=table.optional_column(spec.elbe, "--elbe"),
        )

    @property
    def models(self) -> dict[str, Model]:
        return {model.kind: model for model in (self.pd_model, self.lgd_model, self.exposure.model) if model}

    @property
    def drivers(self) -> list[str]:
        """The numbers that a stress can move."""
        needs = self.pd_model.needs + self.lgd_model.needs + self.exposure.needs
        return list(dict.fromkeys(filter(None, needs.numbers)))

    @property
    def needs(self) -> Needs:
        needs = self.pd_model.needs + self.lgd_model.needs + self.exposure.needs
        needs += Needs([self.elbe], [self.default_flag.column if self.default_flag else None])
        return needs + self.irb.needs if self.irb else needs

    @property
    def grades(self) -> list[str]:
        return [grade.grade for grade in self.pd_model.master_scale or ()]

    def in_default(self, chunk: Chunk) -> Mask:
        return self.default_flag.values(chunk) == 1 if self.default_flag else np.zeros(len(chunk), bool)

    def best_estimates(self, chunk: Chunk) -> Floats:
        """Of the loss in default; NaN where there is none."""
        if self.elbe is None:
            return np.full(len(chunk), np.nan)
        values = chunk.numbers(self.elbe)
        chunk.refuse((values < 0) | (values > 1), self.elbe, "which is outside 0 to 1. Fix the cell.")
        return values

    def score(self, rows: Rows) -> Scored:
        found = {name: each for model in self.models.values() for name, each in predicted_columns(model, rows).items()}
        pd, lgd = found["predicted_pd"], found["predicted_lgd"]
        downturn_lgd = found.get("downturn_lgd", lgd)
        weights = self.irb.weigh(rows.chunk, found.get("grade_pd", pd), downturn_lgd) if self.irb else None
        ead = found["predicted_ead"] if self.exposure.model else self.exposure.values(rows)
        regulatory_ead = found.get("downturn_ead", ead)
        if self.irb and weights and self.exposure.model:
            floor = self.irb.ead_floor(rows.chunk, weights.classes, self.exposure.model.line.amounts(rows))
            regulatory_ead = np.maximum(regulatory_ead, floor)
        return Scored(
            pd=pd,
            lgd=lgd,
            unexpected_lgd=np.maximum(downturn_lgd - lgd, 0),
            ead=ead,
            regulatory_ead=regulatory_ead,
            risk_weight=weights.risk_weight if weights else np.zeros(len(pd)),
            grade=grade_positions(self.pd_model, pd) if self.grades else np.zeros(len(pd), np.intp),
            counts=weights.counts if weights else {},
        )

    def special_codes(self, column: str) -> list[float]:
        terms = (*self.pd_model.all_terms, *self.lgd_model.all_terms)
        return [code for term in terms if term.column == column for code in getattr(term, "special", None) or ()]


def responsive_range(model: Model, column: str) -> tuple[float, float]:
    """Outside this, the model gives one answer: in its outer bins, and beyond its floors and caps."""
    lows, highs = [], []
    for part in (part for term in model.all_terms for part in (term, term.times) if part and part.column == column):
        if isinstance(part, BandTerm) and part.edges:
            lows.append(part.edges[0])
            highs.append(part.edges[-1])
        elif isinstance(part, Factor) and part.transform not in ("is_missing", "is_special"):
            lows.append(-np.inf if part.floor is None else part.floor)
            highs.append(np.inf if part.cap is None else part.cap)
    return min(lows, default=-np.inf), max(highs, default=np.inf)
