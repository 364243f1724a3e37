"""How each method turns its linear predictor into a prediction. A new method needs one entry in `METHODS`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from baselcli.exporting.languages.language import Language
from baselcli.exporting.translation.functions import censored_mean, expit, inverse_beta_transform
from baselcli.exporting.translation.terms import TermTranslator
from baselcli.model import FractionModel, Model


def _bounded_linear_mean(model: Model, terms: TermTranslator, total: str) -> str:
    return terms.code.clip(total, 0.0, model.whole, "Sum, within range")


def _logistic_mean(model: FractionModel, terms: TermTranslator, total: str) -> str:
    return expit(terms.code, total)


def _tobit_mean(model: FractionModel, terms: TermTranslator, total: str) -> str:
    assert model.sigma and model.limits
    return censored_mean(terms.code, total, model.sigma, *model.limits)


def _transformed_back(model: FractionModel, code: Language, total: str, inverse: Callable[[str], str]) -> str:
    """Return the inverse transform of the linear predictor. With smearing, return its mean over the residuals."""
    if not model.smearing:
        return inverse(total)
    inverses = [
        code.let(inverse(f"{total} + {code.number(residual)}"), label="Inverse with one residual")
        for residual in model.smearing
    ]
    return f"({' + '.join(inverses)}) / {code.number(float(len(inverses)))}"


def _logit_transform_mean(model: FractionModel, terms: TermTranslator, total: str) -> str:
    return _transformed_back(model, terms.code, total, partial(expit, terms.code))


def _beta_transform_mean(model: FractionModel, terms: TermTranslator, total: str) -> str:
    assert model.shape
    return _transformed_back(model, terms.code, total, partial(inverse_beta_transform, terms.code, shape=model.shape))


def _two_stage_mean(model: FractionModel, terms: TermTranslator, total: str) -> str:
    assert model.no_loss
    severity = expit(terms.code, total)
    probability_of_loss = expit(terms.code, "-" + terms.linear_predictor(model.no_loss))
    return f"{severity} * {probability_of_loss}"


METHODS: dict[str, Callable[[Any, TermTranslator, str], str]] = {
    "rules": _bounded_linear_mean,
    "linear": _bounded_linear_mean,
    "tobit": _tobit_mean,
    "logit-transform": _logit_transform_mean,
    "beta-transform": _beta_transform_mean,
    "fractional": _logistic_mean,
    "beta": _logistic_mean,
    "two-stage": _two_stage_mean,
}
"""For each method, the function from the linear predictor `total` to the prediction in the model's unit."""


def uncalibrated_mean(model: Model, terms: TermTranslator, total: str) -> str:
    """Return the prediction of the model's method as a fraction."""
    return as_fraction(model, terms.code, METHODS[model.method](model, terms, total))


def as_fraction(model: Model, code: Language, value: str) -> str:
    """Convert a value from the model's unit to a fraction."""
    return value if model.whole == 1 else f"{value} / {code.number(model.whole)}"
