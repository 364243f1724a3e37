"""Fitting the factors of an EAD model.

    credit conversion factor (CCF) = (EAD − drawn) / (limit − drawn)
    limit factor = EAD / limit

A CCF is unstable where little is undrawn, so a switch model uses the limit factor for the lines near their limit.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.ead.spec import FitEadSpec
from baselcli.fit.lgd.cross_validation import ModelChoice
from baselcli.fit.lgd.methods import LGD_METHODS, UNCLIPPED_METHOD
from baselcli.fit.lgd.problem import FractionProblem, MethodFit
from baselcli.formulas import conversion
from baselcli.model import CreditLine, EadModel, Predictor
from baselcli.sample import Observations, RealisedFactor
from baselcli.tables import Chunk, Table, Totals, sum_all

MIN_ROWS_NEAR_LIMIT = 30
"""With fewer defaults near the limit, the limit factor there is their mean."""


class FactorSummary(NamedTuple):
    """A summary of a realised factor, over the rows that have one. It adds up over chunks."""

    rows: int
    outside_limits: int
    """The number of factors outside --limits, which are 0 and 1 unless they are given."""
    sums: Totals
    outliers: conversion.CcfOutliers

    @property
    def mean(self) -> float:
        return self.sums.mean("factor")


class FactorFit(NamedTuple):
    """A fitted EAD model, with the fit of its main factor: the CCF, or the limit factor where it is the only one."""

    model: EadModel
    outcome: RealisedFactor
    main: MethodFit


@dataclass
class FactorFitter:
    """Fits any factor by any method on one table of defaults. Each design matrix is built once."""

    table: Table
    spec: FitEadSpec
    line: CreditLine
    _problems: dict[RealisedFactor, FractionProblem] = field(default_factory=dict)
    _summaries: dict[RealisedFactor, FactorSummary] = field(default_factory=dict)

    def fit(self, choice: ModelChoice) -> FactorFit:
        """Fit a model. It is a switch unless another factor is chosen, or no default is near the limit."""
        factor = choice.factor or "switch"
        if factor == "switch" and not self.summary(self.near_limit_outcome).rows:
            factor = "ccf"
        if factor == "limit":
            outcome = self.limit_factor_outcome
        else:
            outcome = self._outcome("ccf", switch_at=self.spec.switch_at if factor == "switch" else 1.0)
        main = LGD_METHODS[choice.method].fit(self.problem(outcome))
        keys: dict[str, Any] = {"factor": factor, "drawn": self.line.drawn, "limit": self.line.limit}
        if factor == "switch":
            keys |= {"switch_at": self.spec.switch_at, "near_limit": self._near_limit_predictor()}
        return FactorFit(EadModel.of(kind="ead", **keys, **main.model_keys()), outcome, main)

    def fit_model(self, choice: ModelChoice) -> EadModel:
        return self.fit(choice).model

    @property
    def limit_factor_outcome(self) -> RealisedFactor:
        """The limit factor of all the lines that have a limit."""
        return self._outcome("limit", switch_at=0.0)

    @property
    def near_limit_outcome(self) -> RealisedFactor:
        """The limit factor of the lines from the switch upward."""
        return self._outcome("limit", self.spec.switch_at)

    def _outcome(self, factor: Literal["ccf", "limit"], switch_at: float) -> RealisedFactor:
        return RealisedFactor(self.spec.target, self.line, factor, switch_at)

    def summary(self, outcome: RealisedFactor) -> FactorSummary:
        if outcome not in self._summaries:
            observations = self.spec.observations(outcome)
            task = partial(_summarise_factor, observations, self.spec.limits or (0, 1))
            self._summaries[outcome] = self.table.sum(task, observations.needs)
        return self._summaries[outcome]

    def problem(self, outcome: RealisedFactor) -> FractionProblem:
        """Return the features and the design matrix of the defaults that have this factor."""
        if outcome not in self._problems:
            if not self.summary(outcome).rows:
                raise InputError(f"{self.table.name} has no default with {outcome.region}. Choose another --factor.")
            observations = self.spec.observations(outcome)
            with_factor = self.table.where(observations.usable, observations.needs)
            self._problems[outcome] = FractionProblem.of(with_factor, self.spec, observations, outcome.name)
        return self._problems[outcome]

    @cached_property
    def near_limit_fit(self) -> MethodFit | None:
        """The regression of the limit factor near the limit, or None if there are too few rows or it fails.

        It is always by least squares, as these factors lie on both sides of 1, and an exposure is never capped. The
        expected signs are those of the CCF, and do not apply.
        """
        if self.summary(self.near_limit_outcome).rows < MIN_ROWS_NEAR_LIMIT:
            return None
        try:
            problem = replace(self.problem(self.near_limit_outcome), spec=self.spec.model_copy(update={"sign": {}}))
            return LGD_METHODS[UNCLIPPED_METHOD].fit(problem)
        except InputError as error:
            text = f"Near the limit, no regression could be fitted. {error}"
            self.table.runtime.notices.note("near_limit_regression_failed", text)
            return None

    def _near_limit_predictor(self) -> Predictor:
        if self.near_limit_fit:
            return self.near_limit_fit.regression.predictor
        return Predictor(intercept=self.summary(self.near_limit_outcome).mean, terms=())


def _summarise_factor(observations: Observations, limits: tuple[float, ...], chunk: Chunk) -> FactorSummary:
    chunk = chunk.filter(observations.usable(chunk))
    factors = observations.outcome.values(chunk)
    weights = chunk.weights(observations.weight)
    lower, upper = limits
    return FactorSummary(
        rows=len(factors),
        outside_limits=int(np.count_nonzero((factors < lower) | (factors > upper))),
        sums=sum_all(len(factors), weights, factor=factors),
        outliers=conversion.CcfOutliers.of(factors, weights),
    )
