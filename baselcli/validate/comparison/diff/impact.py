"""The impact of a change of model on a table of loans: on their predictions, their grades and their expected loss."""

import math
from dataclasses import dataclass

import numpy as np

from baselcli.book import check_book
from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats
from baselcli.model import Audit, AuditedRows, BestEstimate, EadModel, Model, PdModel, RegulatoryEstimate, audit_notices
from baselcli.results import whole
from baselcli.sample import weight_column
from baselcli.tables import Chunk, Needs, Table, Totals, sum_all
from baselcli.validate.comparison.diff.loss_factors import LossFactor, other_loss_factors
from baselcli.validate.comparison.diff.result import ChangeImpact
from baselcli.validate.comparison.diff.spec import DiffSpec


def measure_impact(table: Table, old: Model, new: Model, spec: DiffSpec) -> ChangeImpact:
    """Score the table with both models, and compare the results."""
    other_factors = other_loss_factors(table, old.kind, spec)
    if other_factors:
        check_book(table)
        for name, model in (("The old model", old), ("The new model", new)):
            table.runtime.notices.extend(notice.about(name) for notice in BestEstimate.of(model).notices())
    scorer = _ImpactScorer(
        models={"old": old, "new": new},
        estimates={"old": LossFactor.of_model(old), "new": LossFactor.of_model(new)},
        other_factors=other_factors,
        weight=weight_column(table, spec, [old, new]),
    )
    sums, audit = table.sum(scorer.sum_chunk, scorer.needs, "Scoring")
    table.runtime.notices.extend(audit_notices(audit))
    totals = sums.totals
    if not totals.n:
        raise InputError(f"{table.name} has no rows.")

    means = {name: totals.mean(name) for name in totals.sums}
    return ChangeImpact(
        n=whole(totals.n),
        mean_old=means["old"],
        mean_new=means["new"],
        mean_absolute_change=means["absolute_change"],
        largest_change=sums.largest_change,
        regraded_share=means.get("regraded"),
        mean_downturn_old=means.get("downturn_old"),
        mean_downturn_new=means.get("downturn_new"),
        mean_regulatory_old=means.get("regulatory_old"),
        mean_regulatory_new=means.get("regulatory_new"),
        expected_loss_old=totals.sums.get("loss_old"),
        expected_loss_new=totals.sums.get("loss_new"),
        expected_loss_change=_relative_change(totals, "loss"),
        regulatory_expected_loss_old=totals.sums.get("regulatory_loss_old"),
        regulatory_expected_loss_new=totals.sums.get("regulatory_loss_new"),
        regulatory_expected_loss_change=_relative_change(totals, "regulatory_loss"),
        form="money" if isinstance(old, EadModel) else "percent",
    )


def _relative_change(totals: Totals, measure: str) -> float | None:
    old = totals.sums.get(f"{measure}_old")
    return totals.sums[f"{measure}_new"] / old - 1 if old else None


@dataclass(frozen=True)
class _ImpactSums:
    totals: Totals
    """A sum that the models do not allow, such as `regraded` without master scales, is absent."""
    largest_change: float

    def __add__(self, other: "_ImpactSums") -> "_ImpactSums":
        return _ImpactSums(self.totals + other.totals, max(self.largest_change, other.largest_change))


@dataclass(frozen=True)
class _ImpactScorer:
    """The two models under the keys `old` and `new`, with which the names of their sums end."""

    models: dict[str, Model]
    estimates: dict[str, LossFactor]
    other_factors: list[LossFactor]
    weight: str | None

    @property
    def needs(self) -> Needs:
        return sum((factor.needs for factor in (*self.estimates.values(), *self.other_factors)), Needs([self.weight]))

    def sum_chunk(self, chunk: Chunk) -> tuple[_ImpactSums, Audit]:
        rows = AuditedRows(chunk)
        measures: dict[str, Array] = {side: model.predict(rows) for side, model in self.models.items()}
        change = np.abs(measures["new"] - measures["old"])
        measures["absolute_change"] = change
        old_grades, new_grades = (_grade_names(model, measures[side]) for side, model in self.models.items())
        if old_grades is not None and new_grades is not None:
            measures["regraded"] = old_grades != new_grades
        for side, model in self.models.items():
            if model.calibration and model.calibration.downturn_scale:
                measures[f"downturn_{side}"] = RegulatoryEstimate.of(model).predict(rows)
        measures |= self._best_losses(rows) | self._regulatory_measures(rows)
        totals = sum_all(len(chunk), chunk.weights(self.weight), **measures)
        return _ImpactSums(totals, float(change.max(initial=0))), rows.audit

    def _best_losses(self, rows: AuditedRows) -> dict[str, Floats]:
        """Return each row's expected loss by each model, from best estimates."""
        if not self.other_factors:
            return {}
        others = math.prod(factor.best.values(rows) for factor in self.other_factors)
        return {f"loss_{side}": others * factor.best.values(rows) for side, factor in self.estimates.items()}

    def _regulatory_measures(self, rows: AuditedRows) -> dict[str, Floats]:
        """Return each row's regulatory estimates and their expected losses, unless these are the best estimates."""
        if not any(factor.has_two_estimates for factor in (*self.estimates.values(), *self.other_factors)):
            return {}
        estimates = {side: factor.regulatory.values(rows) for side, factor in self.estimates.items()}
        measures = {f"regulatory_{side}": values for side, values in estimates.items()}
        if self.other_factors:
            others = math.prod(factor.regulatory.values(rows) for factor in self.other_factors)
            measures |= {f"regulatory_loss_{side}": others * values for side, values in estimates.items()}
        return measures


def _grade_names(model: Model, pds: Floats) -> Array | None:
    """Return the name of each PD's grade, or None if the model has no master scale."""
    if not isinstance(model, PdModel) or not model.master_scale:
        return None
    names = np.array([grade.grade for grade in model.master_scale])
    return names[model.grade_positions(pds)]
