"""Scoring loans as they stand in one period of a stress: their PD, LGD, EAD, grade and risk weight."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.model import AuditedRows, EadModel, LgdModel, Model, PdModel
from baselcli.regulatory_capital import IrbCalculator
from baselcli.sample import DefaultFlag
from baselcli.scoring import Exposure, open_models
from baselcli.stress.loans.spec import StressLoansSpec
from baselcli.tables import Chunk, Needs, Table


class LoanScores(NamedTuple):
    """The risk parameters of a chunk's loans. Each array has an entry for each loan."""

    pd: Floats
    lgd: Floats
    unexpected_lgd: Floats
    """What the downturn LGD adds to the LGD. A loan in default still holds capital for it."""
    ead: Floats
    regulatory_ead: Floats
    """What the risk weight applies to. From an EAD model, that is its downturn EAD with the regulatory floor."""
    risk_weight: Floats
    """This is 0 without `--asset-class`."""
    grade: Integers
    """The grade's place in the master scale. It is 0 without a master scale."""
    irb_counts: dict[str, int]
    """What the IRB formula counted for its notices, such as the loans whose PD was floored."""


@dataclass(frozen=True)
class LoanScorer:
    """The models and the rules by which loans are scored, bound to the columns of the loan file."""

    pd_model: PdModel
    lgd_model: LgdModel
    ead_model: EadModel | None
    exposure: Exposure
    irb: IrbCalculator | None
    default_flag: DefaultFlag | None
    elbe_column: str | None

    @classmethod
    def of(cls, table: Table, spec: StressLoansSpec) -> "LoanScorer":
        """Open the models, and find the columns that the options name."""
        models = open_models(spec.model, table, spec)
        pd_model = models.get("pd")
        lgd_model = models.get("lgd")
        ead_model = next((model for model in models.values() if isinstance(model, EadModel)), None)
        exposure = Exposure.of(spec, table, by_default=True, model=ead_model)
        if not isinstance(pd_model, PdModel) or not isinstance(lgd_model, LgdModel) or exposure is None:
            raise InputError(
                "Expected loss needs a PD model and an LGD model (--model twice), and an exposure (--ead COL, or an "
                "EAD model)."
            )
        flag_column = table.find("defaulted")
        # With --asset-class, the IRB calculator gives this warning.
        if flag_column and not spec.defaulted and not spec.asset_class:
            text = f"The column {flag_column} is not used. Pass --defaulted {flag_column} to use it."
            table.runtime.notices.warn("unused_column", text)
        if spec.standardised_ccf and not ead_model:
            raise InputError("--standardised-ccf sets the floor of an EAD model. Give one with --model.")
        return cls(
            pd_model=pd_model,
            lgd_model=lgd_model,
            ead_model=ead_model,
            exposure=exposure,
            irb=IrbCalculator.of(table, spec) if spec.asset_class else None,
            default_flag=DefaultFlag.of(table, spec.defaulted, None, "--defaulted") if spec.defaulted else None,
            elbe_column=table.optional_column(spec.elbe, "--elbe"),
        )

    @property
    def models(self) -> list[Model]:
        return [model for model in (self.pd_model, self.lgd_model, self.ead_model) if model]

    @property
    def drivers(self) -> list[str]:
        """The columns of numbers that a stress can move."""
        return list(dict.fromkeys(filter(None, self._model_needs.numbers)))

    @property
    def needs(self) -> Needs:
        flag_column = self.default_flag.column if self.default_flag else None
        needs = self._model_needs + Needs([self.elbe_column], [flag_column])
        return needs + self.irb.needs if self.irb else needs

    @property
    def _model_needs(self) -> Needs:
        return self.pd_model.needs + self.lgd_model.needs + self.exposure.needs

    @property
    def grades(self) -> list[str]:
        """The names of the grades of the PD model's master scale, if it has one."""
        return [grade.grade for grade in self.pd_model.master_scale or ()]

    def special_codes(self, column: str) -> list[float]:
        """Return the values of a column, such as 9999, that the PD or the LGD model reads as codes."""
        terms = [term for term in (*self.pd_model.all_terms, *self.lgd_model.all_terms) if term.column == column]
        return [code for term in terms for code in getattr(term, "special", None) or ()]

    def flagged_as_defaulted(self, chunk: Chunk) -> Mask:
        return self.default_flag.values(chunk) == 1 if self.default_flag else np.zeros(len(chunk), bool)

    def elbe(self, chunk: Chunk) -> Floats:
        """Return each loan's best estimate of its loss in default (ELBE), or NaN where there is none."""
        if self.elbe_column is None:
            return np.full(len(chunk), np.nan)
        values = chunk.numbers(self.elbe_column)
        chunk.refuse((values < 0) | (values > 1), self.elbe_column, "which is outside 0 to 1. Fix the cell.")
        return values

    def score(self, rows: AuditedRows) -> LoanScores:
        """Score the loans. The risk weight takes the grade's PD and the downturn LGD, where the models have them."""
        predicted = {}
        for model in self.models:
            predicted.update(model.predicted_columns(rows))
        pd = predicted["predicted_pd"]
        lgd = predicted["predicted_lgd"]
        downturn_lgd = predicted.get("downturn_lgd", lgd)
        weights = self.irb.weigh(rows.chunk, predicted.get("grade_pd", pd), downturn_lgd) if self.irb else None
        ead = predicted["predicted_ead"] if self.ead_model else self.exposure.values(rows)
        regulatory_ead = predicted.get("downturn_ead", ead)
        if self.irb and weights and self.ead_model:
            floor = self.irb.ead_floor(rows.chunk, weights.classes, self.ead_model.line.amounts(rows))
            regulatory_ead = np.maximum(regulatory_ead, floor)
        return LoanScores(
            pd=pd,
            lgd=lgd,
            unexpected_lgd=np.maximum(downturn_lgd - lgd, 0),
            ead=ead,
            regulatory_ead=regulatory_ead,
            risk_weight=weights.risk_weight if weights else np.zeros(len(pd)),
            grade=self.pd_model.grade_positions(pd) if self.grades else np.zeros(len(pd), np.intp),
            irb_counts=weights.counts if weights else {},
        )
