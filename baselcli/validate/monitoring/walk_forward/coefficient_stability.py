"""Whether each feature of a model has the same effect in every period."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from baselcli.errors import InputError
from baselcli.fit import FitLgdSpec, FitPdSpec
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.model import Model, Rows
from baselcli.sample import ACTUAL, CLUSTER, WEIGHT, Sample
from baselcli.tables import Chunk, Table, working_table
from baselcli.validate.monitoring.walk_forward.refitting import FitSpec, refit

_NULL = "its effect is the same in every period"


def coefficient_stability(periods: Sequence[Table], model: Model, sample: Sample) -> dict[str, HypothesisTest]:
    """The refits share most of their rows, so their coefficients cannot be compared as if independent. Instead each
    period alone is regressed on the last model's terms, and Cochran's Q compares each term's slope across periods."""
    terms, spec, fits = model.predictor.terms, _regression_on_terms(model, sample), []
    for table in periods:
        task = partial(_contributions, model, sample)
        narrow, _ = working_table(table, task, model.needs + sample.needs, width=len(terms) + 3)
        try:
            fits.append(refit(narrow, spec).coefficients)
        except InputError:
            continue  # The degrees of freedom show how many periods could be fitted alone.
    tests = {}
    for place, term in enumerate(terms):
        found = [fit[str(place)] for fit in fits if str(place) in fit]
        if len(found) < 2:
            tests[term.name] = HypothesisTest(
                term.name, _NULL, reason="fewer than two periods can be fitted alone with it"
            )
            continue
        slopes, precisions = np.array([(each.estimate, each.std_error**-2) for each in found]).T
        q, df = float(precisions @ (slopes - np.average(slopes, weights=precisions)) ** 2), len(found) - 1
        tests[term.name] = HypothesisTest(term.name, _NULL, q, float(special.chdtrc(df, q)), df)
    return tests


def _regression_on_terms(model: Model, sample: Sample) -> FitSpec:
    options = {
        "target": ACTUAL,
        "weight": WEIGHT,
        "sampling_weights": sample.sampling_weights,
        "cluster": CLUSTER if sample.cluster else None,
        "features": [str(place) for place in range(len(model.predictor.terms))],
        "select": "none",
    }
    return (
        FitPdSpec.of(**options)
        if model.kind == "pd"
        else FitLgdSpec.of(**options, method="fractional", unit="fraction")
    )


def _contributions(model: Model, sample: Sample, chunk: Chunk) -> tuple[dict[str, Any], int]:
    rows, actual = Rows(chunk), sample.actual(chunk)
    columns = {str(place): term.coefficient * term.values(rows) for place, term in enumerate(model.predictor.terms)}
    columns |= {ACTUAL: actual, WEIGHT: sample.weights(chunk, actual)}
    if sample.cluster:
        columns[CLUSTER] = chunk.identifiers(sample.cluster)
    return columns, len(chunk)
