"""Whether each feature of a model has the same effect in every period.

The refits share most of their rows, so their coefficients cannot be compared as if they were independent. Instead,
each period alone is regressed on the last model's terms, and Cochran's Q compares each term's slope across periods.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from baselcli.errors import InputError
from baselcli.fit import FitLgdSpec, FitPdSpec, FitResult
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, Model, PdModel
from baselcli.results import HypothesisTest
from baselcli.sample import ACTUAL, CLUSTER, WEIGHT, Sample
from baselcli.tables import Chunk, Table, working_table
from baselcli.validate.monitoring.walk_forward.refitting import RefitSpec, refit

_NULL = "its effect is the same in every period"


def cochran_q_test(name: str, estimates: Floats, std_errors: Floats) -> HypothesisTest:
    """Test that independent estimates are all of one true value.

    Q is `Σ w (estimate − mean)²`, where `w` is 1 over an estimate's variance and the mean is weighted by `w`. Under the
    null hypothesis it is chi-squared, with one degree of freedom fewer than there are estimates.
    """
    if len(estimates) < 2:
        return HypothesisTest(name, _NULL, reason="fewer than two periods can be fitted alone with it")
    precisions = std_errors**-2
    q = float(precisions @ (estimates - np.average(estimates, weights=precisions)) ** 2)
    degrees_of_freedom = len(estimates) - 1
    return HypothesisTest(name, _NULL, q, float(special.chdtrc(degrees_of_freedom, q)), degrees_of_freedom)


def coefficient_stability(periods: Sequence[Table], model: Model, sample: Sample) -> dict[str, HypothesisTest]:
    """Return a test for each term of the model. Its degrees of freedom show how many periods could be fitted alone."""
    fits = _fit_each_period(periods, model, sample)
    tests = {}
    for column, term in zip(_term_columns(model), model.predictor.terms, strict=True):
        slopes = [fit.coefficients[column] for fit in fits if column in fit.coefficients]
        estimates = np.array([slope.estimate for slope in slopes])
        std_errors = np.array([slope.std_error for slope in slopes])
        tests[term.name] = cochran_q_test(term.name, estimates, std_errors)
    return tests


def _term_columns(model: Model) -> list[str]:
    """Return a column name for each term of the model, which is its position."""
    return [str(position) for position in range(len(model.predictor.terms))]


def _fit_each_period(periods: Sequence[Table], model: Model, sample: Sample) -> list[FitResult]:
    """Regress each period's outcomes on the model's terms. A period that cannot be fitted is passed over."""
    spec = _regression_on_terms(model, sample)
    task = partial(_term_contributions, model, sample)
    width = len(model.predictor.terms) + len((ACTUAL, WEIGHT, CLUSTER))
    fits = []
    for table in periods:
        contributions, _ = working_table(table, task, model.needs + sample.needs, width=width)
        try:
            fits.append(refit(contributions, spec))
        except InputError:
            continue
    return fits


def _regression_on_terms(model: Model, sample: Sample) -> RefitSpec:
    options = {
        "target": ACTUAL,
        "weight": WEIGHT,
        "sampling_weights": sample.sampling_weights,
        "cluster": CLUSTER if sample.cluster else None,
        "features": _term_columns(model),
        "select": "none",
    }
    if isinstance(model, PdModel):
        return FitPdSpec.of(**options)
    return FitLgdSpec.of(**options, method="fractional", unit="fraction")


def _term_contributions(model: Model, sample: Sample, chunk: Chunk) -> tuple[dict[str, Any], int]:
    """Return what each term adds to each row's linear predictor, beside the row's outcome, weight and cluster."""
    rows = AuditedRows(chunk)
    actual = sample.actual(chunk)
    terms = zip(_term_columns(model), model.predictor.terms, strict=True)
    columns: dict[str, Any] = {column: term.coefficient * term.values(rows) for column, term in terms}
    columns[ACTUAL] = actual
    columns[WEIGHT] = sample.weights(chunk, actual)
    if sample.cluster:
        columns[CLUSTER] = chunk.identifiers(sample.cluster)
    return columns, len(chunk)
