"""The seven ways to fit an LGD, or a factor of EAD, on one design."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.fit.estimation.least_squares import LeastSquares
from baselcli.fit.estimation.maximum_likelihood import MaximumLikelihood
from baselcli.fit.lgd.spec import MethodSpec
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.fit.regression.residuals import Residuals
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.likelihoods import Bernoulli, BetaMean, CensoredNormal
from baselcli.formulas.links import beta_shape, beta_transform, logit
from baselcli.model import FORMAT, LgdMethod, Model

NEAR_LIMIT = 0.002
PILE_SHARE = 0.03
Response = tuple[Floats, Floats | None]


@dataclass(frozen=True)
class LgdFit:
    """`figures` are those that only this method has, under their JSON keys."""

    model: Model
    regression: Regression
    figures: dict[str, float] = field(default_factory=dict)
    no_loss: Regression | None = None
    residuals: Residuals | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _held(low: float, high: float, y: Floats, weights: Floats | None) -> Response:
    return np.clip(y, low, high), weights


def _transformed(epsilon: float, shape: tuple[float, float] | None, y: Floats, weights: Floats | None) -> Response:
    y = np.clip(y, epsilon, 1 - epsilon)
    return beta_transform(y, *shape) if shape else logit(y), weights


def _no_loss(is_recovery: bool, y: Floats, weights: Floats | None) -> Response:
    return (y >= 1 if is_recovery else y <= 0).astype(float), weights


def _severity(is_recovery: bool, y: Floats, weights: Floats | None) -> Response:
    lgd = np.clip(1 - y if is_recovery else y, 0, 1)
    return lgd, np.where(lgd > 0, 1.0 if weights is None else weights, 0.0)


def _count_ranges(ranges: list[tuple[float, float]], block: MatrixBlock) -> Floats:
    return np.array([np.count_nonzero((block.y >= low) & (block.y <= high)) for low, high in ranges])


@dataclass(frozen=True)
class LgdMethods:
    design: DesignMatrix
    spec: MethodSpec
    gone: dict[str, str]
    is_recovery: bool

    def fit(self, method: LgdMethod) -> LgdFit:
        if method in ("logit-transform", "beta-transform"):
            return self._transform(method)
        return {
            "linear": self._linear,
            "tobit": self._tobit,
            "fractional": self._fractional,
            "beta": self._beta,
            "two-stage": self._two_stage,
        }[method]()

    def _count(self, *ranges: tuple[float, float]) -> list[int]:
        return [int(rows) for rows in self.design.sum(partial(_count_ranges, list(ranges)))]

    def _moved(self, low: float, high: float) -> list[str]:
        [inside] = self._count((low, high))
        moved = self.design.rows - inside
        if not moved:
            return []
        return [
            f"Moved {counted(moved, 'value')} of {self.spec.target} in to between {low:g} and {high:.15g} for the fit."
        ]

    def _varying(self, design: DesignMatrix) -> DesignMoments:
        moments = DesignMoments.of(design)
        if not moments.weight or moments.is_constant:
            raise InputError(
                f"The target {quoted(self.spec.target)} does not vary in the range that this method fits. "
                "Check --target."
            )
        return moments

    def _model(self, method: str, regression: Regression, **keys: Any) -> Model:
        keys.setdefault("predicts", "recovery" if self.is_recovery else "lgd")
        predictor = regression.predictor
        return Model.of(
            format=FORMAT, kind="lgd", method=method, intercept=predictor.intercept, terms=predictor.terms, **keys
        )

    def _least_squares(self, method: str, design: DesignMatrix, **keys: Any) -> LgdFit:
        estimator = LeastSquares(design, self._varying(design))
        regression = regress(estimator, self.spec, self.gone)
        fit, moments = regression.fit, estimator.moments
        r2 = moments.r2(fit.columns)
        figures = {
            "r2": r2,
            "adj_r2": 1 - (1 - r2) * (moments.count - 1) / (moments.count - len(fit.columns)),
            "sigma": math.sqrt(estimator.residual_variance(fit.columns)),
        }
        residuals = Residuals(estimator, fit)
        smearing = residuals.smearing() if self.spec.smearing and method != "linear" else None
        return LgdFit(
            self._model(method, regression, smearing=smearing, **keys), regression, figures, residuals=residuals
        )

    def _linear(self) -> LgdFit:
        return self._least_squares("linear", self.design)

    def _transform(self, method: str) -> LgdFit:
        epsilon, shape = self.spec.epsilon, None
        if method == "beta-transform":
            moments = self._varying(self.design.with_response(partial(_held, epsilon, 1 - epsilon)))
            shape = beta_shape(moments.mean, moments.variance)
            if min(shape) <= 0:
                raise InputError(
                    f"The values of {self.spec.target} vary more than any Beta distribution does, as nearly all "
                    "are 0 or 1. Use --method fractional."
                )
        fitted = self._least_squares(
            method, self.design.with_response(partial(_transformed, epsilon, shape)), shape=shape
        )
        return replace(fitted, notes=self._moved(epsilon, 1 - epsilon))

    def _tobit(self) -> LgdFit:
        lower, upper = self.spec.limits or (0.0, 1.0)
        design = self.design.with_response(partial(_held, lower, upper))
        at_lower, at_upper, near_lower, near_upper = self._count(
            (-np.inf, lower), (upper, np.inf), (lower, lower + NEAR_LIMIT), (upper - NEAR_LIMIT, upper)
        )
        if at_lower + at_upper == design.rows:
            raise InputError(
                f"Every value of {quoted(self.spec.target)} is at or beyond a limit, so a tobit has no scale. "
                "Check --limits."
            )
        warnings = [
            f"No value is on the limit {limit:g}, but {near:,} lie just inside it, so none is censored there. "
            "Were they clipped? Set --limits to where they pile up."
            for limit, on, near in ((lower, at_lower, near_lower), (upper, at_upper, near_upper))
            if not on and near >= max(3, PILE_SHARE * design.rows)
        ]
        regression = regress(
            MaximumLikelihood(design, CensoredNormal((lower, upper)), moments=self._varying(design)),
            self.spec,
            self.gone,
        )
        sigma = float(regression.fit.estimates[-1])
        figures = {"sigma": sigma, "sigma_std_error": math.sqrt(regression.fit.covariance[-1, -1])}
        notes = [f"Censored {counted(at_lower, 'row')} at {lower:g} and {at_upper:,} at {upper:g}."]
        return LgdFit(
            self._model("tobit", regression, sigma=sigma, limits=(lower, upper)),
            regression,
            figures,
            notes=notes,
            warnings=warnings,
        )

    def _fractional_regression(self, design: DesignMatrix, direction: int = 1) -> Regression:
        return regress(
            MaximumLikelihood(design, Bernoulli(), self._varying(design), is_quasi=True),
            self.spec,
            self.gone,
            direction=direction,
        )

    def _fractional(self) -> LgdFit:
        regression = self._fractional_regression(self.design.with_response(partial(_held, 0, 1)))
        return LgdFit(self._model("fractional", regression), regression, notes=self._moved(0, 1))

    def _beta(self) -> LgdFit:
        bounds = self.spec.epsilon, 1 - self.spec.epsilon
        design = self.design.with_response(partial(_held, *bounds))
        regression = regress(MaximumLikelihood(design, BetaMean(), moments=self._varying(design)), self.spec, self.gone)
        precision = float(regression.fit.estimates[-1])
        figures = {"precision": precision, "precision_std_error": math.sqrt(regression.fit.covariance[-1, -1])}
        return LgdFit(
            self._model("beta", regression, precision=precision), regression, figures, notes=self._moved(*bounds)
        )

    def _two_stage(self) -> LgdFit:
        """`(1 − P(no loss)) × E[LGD | loss]`: a logit, then a fractional logit on the rows with a loss."""
        [lossless] = self._count((1, np.inf) if self.is_recovery else (-np.inf, 0))
        if not lossless:
            warning = "Every row has a loss, so there is no first stage to fit, and the model is a fractional logit."
            return replace(self._fractional(), warnings=[warning])
        direction = -1 if self.is_recovery else 1
        severity = self._fractional_regression(
            self.design.with_response(partial(_severity, self.is_recovery)), direction
        )
        chance = MaximumLikelihood(self.design.with_response(partial(_no_loss, self.is_recovery)), Bernoulli())
        no_loss = regress(chance, self.spec, self.gone, is_binary=True, direction=-direction)
        model = self._model("two-stage", severity, no_loss=no_loss.predictor, predicts="lgd")
        warnings = [f"No-loss stage: {warning}" for warning in no_loss.warnings]
        return LgdFit(model, severity, no_loss=no_loss, notes=self._moved(0, 1), warnings=warnings)
