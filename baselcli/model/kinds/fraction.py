"""The regression methods for a fraction, which LGD and EAD models share.

To add a method, name it in `LgdMethod` and give it an entry in `FRACTION_METHODS`. Any key that only its files have is
a field of `FractionModel`.
"""

from collections.abc import Callable
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import censored_mean, expit, inverse_beta_transform
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.base import RULES, Model, ModelMethod, bounded_linear_mean
from baselcli.model.terms import Predictor

LgdMethod = Literal["linear", "tobit", "logit-transform", "beta-transform", "fractional", "beta", "two-stage"]
CensoringLimit = Annotated[float, Field(allow_inf_nan=True)]
_Positive = Annotated[float, Field(gt=0)]


def _logistic_mean(model: "FractionModel", rows: AuditedRows) -> Floats:
    return expit(model.predictor.sum(rows))


def _tobit_mean(model: "FractionModel", rows: AuditedRows) -> Floats:
    """Return the mean of a normal variable that is censored at the model's limits."""
    assert model.sigma and model.limits
    return censored_mean(model.predictor.sum(rows), model.sigma, *model.limits)


def _transformed_back(model: "FractionModel", rows: AuditedRows, inverse: Callable[[Floats], Floats]) -> Floats:
    """Return the inverse transform of the linear predictor. With smearing, return its mean over the residuals."""
    total = model.predictor.sum(rows)
    if not model.smearing:
        return inverse(total)
    inverses = (inverse(total + residual) for residual in model.smearing)
    return sum(inverses, np.zeros(len(total))) / len(model.smearing)


def _logit_transform_mean(model: "FractionModel", rows: AuditedRows) -> Floats:
    return _transformed_back(model, rows, expit)


def _beta_transform_mean(model: "FractionModel", rows: AuditedRows) -> Floats:
    assert model.shape
    alpha, beta = model.shape
    return _transformed_back(model, rows, lambda total: inverse_beta_transform(total, alpha, beta))


def _two_stage_mean(model: "FractionModel", rows: AuditedRows) -> Floats:
    """Return the mean loss where there is one, times the probability that there is one."""
    assert model.no_loss
    return _logistic_mean(model, rows) * expit(-model.no_loss.sum(rows))


FRACTION_METHODS = {
    "rules": RULES,
    "linear": ModelMethod(bounded_linear_mean, optional_keys=("unit",)),
    "tobit": ModelMethod(_tobit_mean, ("intercept", "terms", "sigma", "limits"), optional_keys=("unit",)),
    "logit-transform": ModelMethod(_logit_transform_mean, optional_keys=("smearing",)),
    "beta-transform": ModelMethod(_beta_transform_mean, ("intercept", "terms", "shape"), optional_keys=("smearing",)),
    "fractional": ModelMethod(_logistic_mean),
    "beta": ModelMethod(_logistic_mean, optional_keys=("precision",)),
    "two-stage": ModelMethod(_two_stage_mean, ("intercept", "terms", "no_loss")),
}


class FractionModel(Model):
    """A model of a fraction: an LGD, a recovery rate, or the factor of a credit line."""

    methods = FRACTION_METHODS

    method: Literal["rules", LgdMethod]
    sigma: float | None = Field(None, gt=0)
    """The standard deviation of a Tobit model's latent variable."""
    limits: tuple[CensoringLimit, CensoringLimit] | None = None
    """The values at which a Tobit model is censored. Either may be infinite."""
    shape: tuple[_Positive, _Positive] | None = None
    """The two parameters of the beta distribution through which a beta-transform model maps its target."""
    precision: float | None = Field(None, gt=0)
    """The precision of a beta regression. It does not affect the mean."""
    smearing: tuple[float, ...] | None = Field(None, min_length=1)
    """The residuals over which a transform model averages, to correct the bias of transforming back."""
    no_loss: Predictor | None = None
    """The first stage of a two-stage model: the log-odds that nothing is lost."""

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.limits and not self.limits[0] < self.limits[1]:
            raise ValueError("the lower of the `limits` must come first")
        return self
