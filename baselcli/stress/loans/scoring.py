"""Scoring loans as they stand in one period of a stress: their PD, LGD, EAD, grade and risk weight."""

from dataclasses import dataclass

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.irb_parameters import MAX_LGD, RWA_PER_CAPITAL
from baselcli.model import AuditedRows, BestEstimate, EadModel, LgdModel, Model, PdModel
from baselcli.regulatory_capital import IrbCalculator
from baselcli.sample import DefaultFlag
from baselcli.scoring import Exposure, open_models
from baselcli.stress.loans.estimates import BestScores, BothEstimates, LoanScores, Predictions, RegulatoryScores
from baselcli.stress.loans.spec import StressLoansSpec
from baselcli.tables import Chunk, Needs, Table


@dataclass(frozen=True)
class LoanScorer:
    """The models and the rules by which loans are scored, bound to the columns of the loan file."""

    pd: BothEstimates[PdModel]
    lgd: BothEstimates[LgdModel]
    ead: BothEstimates[EadModel] | None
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
        if spec.standardised_ccf and not ead_model:
            raise InputError("--standardised-ccf sets the floor of an EAD model. Give one with --model.")
        has_rwa = bool(spec.asset_class)
        return cls(
            pd=BothEstimates.of(pd_model, needs_regulatory=has_rwa or bool(pd_model.master_scale)),
            lgd=BothEstimates.of(lgd_model, needs_regulatory=has_rwa),
            ead=BothEstimates.of(ead_model, needs_regulatory=has_rwa) if ead_model else None,
            exposure=exposure,
            irb=IrbCalculator.of(table, spec, has_ead_model=bool(ead_model)) if has_rwa else None,
            default_flag=DefaultFlag.of(table, spec.defaulted, None, "--defaulted") if spec.defaulted else None,
            elbe_column=table.optional_column(spec.elbe, "--elbe"),
        )

    @property
    def best_estimates(self) -> list[BestEstimate[Model]]:
        return [estimates.best for estimates in (self.pd, self.lgd, self.ead) if estimates]

    @property
    def models(self) -> list[Model]:
        return [estimate.model for estimate in self.best_estimates]

    @property
    def amount_columns(self) -> list[str]:
        """The columns of the exposure, none of which a stress may take below 0. An EAD model takes any amounts."""
        return [] if self.ead else list(filter(None, self.exposure.needs.numbers))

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
        return self.pd.best.model.needs + self.lgd.best.model.needs + self.exposure.needs

    @property
    def grades(self) -> list[str]:
        """The names of the grades of the PD model's master scale, if it has one."""
        master_scale = self.pd.regulatory.model.master_scale if self.pd.regulatory else None
        return [grade.grade for grade in master_scale or ()]

    def special_codes(self, column: str) -> list[float]:
        """Return the values of a column, such as 9999, that a model reads as codes."""
        terms = [term for model in self.models for term in model.all_terms if term.column == column]
        return [code for term in terms for code in getattr(term, "special", None) or ()]

    def in_default(self, chunk: Chunk, today: BestScores) -> Mask:
        """Mark the loans that are flagged as in default, or to which a rule gives a PD of 1. No regression does."""
        is_flagged = self.default_flag.values(chunk) == 1 if self.default_flag else np.zeros(len(chunk), bool)
        return is_flagged | (today.pd == 1)

    def elbe(self, chunk: Chunk) -> Floats:
        """Return each loan's best estimate of its loss in default (ELBE), or NaN where there is none."""
        if self.elbe_column is None:
            return np.full(len(chunk), np.nan)
        values = chunk.numbers(self.elbe_column)
        is_outside = (values < 0) | (values > MAX_LGD)
        chunk.refuse(is_outside, self.elbe_column, f"which is outside 0 to {MAX_LGD:g}. Fix the cell.")
        return values

    def score(self, rows: AuditedRows) -> LoanScores:
        """Score the loans as the rows now have them."""
        pd = self.pd.predict(rows)
        lgd = self.lgd.predict(rows)
        if self.ead:
            ead = self.ead.predict(rows)
        else:
            amounts = self.exposure.values(rows)
            ead = Predictions(amounts, amounts, amounts)
        grade: Integers = np.zeros(len(rows.chunk), np.intp)
        if self.pd.regulatory and self.grades:
            grade = self.pd.regulatory.model.grade_positions(pd.as_stored)
        return LoanScores(BestScores(pd.best, lgd.best, ead.best), self._weigh(rows, pd, lgd, ead), grade)

    def _weigh(self, rows: AuditedRows, pd: Predictions, lgd: Predictions, ead: Predictions) -> RegulatoryScores:
        """Return the RWA. A new default is provided for at its best estimate, and holds capital for the rest."""
        if self.irb is None:
            no_rwa = np.zeros(len(rows.chunk))
            return RegulatoryScores(no_rwa, no_rwa, {})
        weights = self.irb.weigh(rows.chunk, pd.regulatory, lgd.regulatory)
        regulatory_ead = ead.regulatory
        if self.ead:
            floor = self.irb.ead_floor(rows.chunk, weights.classes, self.ead.best.model.line.amounts(rows))
            regulatory_ead = np.maximum(regulatory_ead, floor)
        capital_after_default = np.where(weights.is_foundation, 0, np.maximum(lgd.regulatory - lgd.best, 0))
        return RegulatoryScores(
            rwa=weights.risk_weight * regulatory_ead,
            rwa_after_default=RWA_PER_CAPITAL * capital_after_default * regulatory_ead,
            irb_counts=weights.counts,
        )
