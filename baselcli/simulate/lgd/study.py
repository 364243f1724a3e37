"""`simulate study`: the paper's eight data sets, over several seeds, with a holdout comparison that it lacks."""

from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.fit import METHODS, FitLgdResult, FitLgdSpec, estimate_lgd, holdout_ranking
from baselcli.sample import Observations, RealisedLoss
from baselcli.simulate.lgd.job import PortfolioDraw, SimulateLgdSpec, generate
from baselcli.simulate.lgd.mixture import TABLE_2_MIXTURE
from baselcli.simulate.lgd.study_result import QUALITIES, HoldoutError, Interval, StudyFit, StudyResult
from baselcli.specs import option
from baselcli.tables import Runtime, open_table

TRANSFORMS = ("logit-transform", "beta-transform")
HOLDOUT_SHARE = 0.3


class StudySpec(PortfolioDraw):
    rows: int = option(10_000, "Rows in each data set.", "N", ge=100, le=10_000_000)
    seeds: int = option(8, "Times to repeat the study.", "N", ge=1, le=1000)


def _summarised(quality: str, correlation: int, method: str, fits: list[FitLgdResult]) -> StudyFit:
    keys = ("estimate", "std_error", "statistic", "p_value")
    terms = {
        term: {key: float(np.mean([getattr(fit.coefficients[term], key) for fit in fits])) for key in keys}
        for term in fits[0].coefficients
    }

    def median_p(test: str) -> float:
        return float(np.median([(fit.tests or {})[test].p_value or 0 for fit in fits]))

    return StudyFit(
        quality,
        correlation,
        method,
        r2=Interval.of([fit.r2 or 0 for fit in fits]),
        coefficients=terms,
        breusch_pagan_p=median_p("breusch_pagan"),
        kolmogorov_smirnov_p=median_p("kolmogorov_smirnov"),
        max_vif=max(each.vif or 0 for fit in fits for each in fit.coefficients.values()),
    )


def simulate_study(runtime: Runtime, spec: StudySpec) -> StudyResult:
    mixture, plain = spec.given_mixture or TABLE_2_MIXTURE, FitLgdSpec.of(target="lgd", select="none", unit="fraction")
    cases = list(product(QUALITIES, range(1, 5), range(spec.seeds)))
    fits: dict[tuple[str, int, str], list[FitLgdResult]] = {}
    errors: dict[str, list[list[tuple[Any, Any]]]] = {}
    warnings: list[str] = []
    for done, (quality, correlation, repeat) in enumerate(cases, 1):
        rng = np.random.default_rng([spec.seed, QUALITIES.index(quality), correlation, repeat])
        data = pa.table(
            generate(
                SimulateLgdSpec.of(rows=spec.rows, quality=quality, correlation=correlation), mixture, rng, warnings
            )[0]
        )
        with Runtime() as inner:  # Each data set is small, and its passes need no progress or cluster of their own.
            cut = round(spec.rows * HOLDOUT_SHARE)
            whole, development, holdout = (open_table(part, inner) for part in (data, data[cut:], data[:cut]))
            for method in TRANSFORMS:
                fits.setdefault((quality, correlation, method), []).append(
                    estimate_lgd(whole, plain.model_copy(update={"method": method}))
                )
            ranking = {
                each.method: each
                for each in holdout_ranking(
                    [(development, holdout)], plain, Observations(RealisedLoss.of(whole, "lgd", plain), None)
                )
            }
        ranking["two-stage"] = ranking["fractional" if ranking["two-stage"].mse is None else "two-stage"]
        errors.setdefault(quality, []).append(
            [(ranking[method].mse, ranking[method].mean_predicted) for method in METHODS]
        )
        runtime.progress("Simulating", done, len(cases))
    holdouts = []
    for quality, found in errors.items():
        mse, means = np.array(found, float).T
        order = np.argsort(mse.mean(axis=1), kind="stable")
        holdouts += [
            HoldoutError(
                quality, METHODS[m], Interval.of(mse[m]), Interval.of(mse[m] - mse[order[0]]), float(means[m].mean())
            )
            for m in order
        ]
    summaries = [_summarised(*key, found) for key, found in fits.items()]
    return StudyResult(
        rows=spec.rows,
        seeds=spec.seeds,
        mixture=mixture,
        fits=summaries,
        holdout=holdouts,
        warnings=tuple(dict.fromkeys(warnings)),
    )
