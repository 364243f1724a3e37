"""`simulate study`: the paper's eight data sets, over several seeds, with a holdout comparison that it lacks."""

from collections import defaultdict
from itertools import product

import numpy as np
import pyarrow as pa

from baselcli.fit import LGD_METHODS, FitLgdResult, FitLgdSpec, RankedLgd, estimate_lgd, holdout_ranking
from baselcli.notices import NoticeLog
from baselcli.sample import Observations, RealisedLoss
from baselcli.simulate.lgd.paper import CORRELATION_TYPES, QUALITIES, TABLE_2_MIXTURE
from baselcli.simulate.lgd.portfolio import LgdDrawSpec, SimulateLgdSpec, draw_portfolio
from baselcli.simulate.lgd.study_result import HoldoutError, MeanOverSeeds, StudyFit, StudyResult
from baselcli.specs import option
from baselcli.tables import Runtime, open_table

TRANSFORMS = ("logit-transform", "beta-transform")
"""These are the two methods that the paper compares."""
HOLDOUT_SHARE = 0.3


class StudySpec(LgdDrawSpec):
    rows: int = option(10_000, "Rows in each data set.", "N", ge=100, le=10_000_000)
    seeds: int = option(8, "Times to repeat the study.", "N", ge=1, le=1000)


def simulate_study(runtime: Runtime, spec: StudySpec) -> StudyResult:
    """Draw a data set for each quality, correlation type and seed, fit the methods to it, and summarise the fits."""
    mixture = spec.given_mixture or TABLE_2_MIXTURE
    data_sets = list(product(QUALITIES, CORRELATION_TYPES, range(spec.seeds)))
    fits: dict[tuple[str, int, str], list[FitLgdResult]] = defaultdict(list)
    holdouts: dict[str, list[dict[str, RankedLgd]]] = defaultdict(list)
    notices = NoticeLog()
    for done, (quality, correlation, repeat) in enumerate(data_sets, 1):
        rng = np.random.default_rng([spec.seed, QUALITIES.index(quality), correlation, repeat])
        portfolio_spec = SimulateLgdSpec.of(rows=spec.rows, quality=quality, correlation=correlation)
        portfolio = draw_portfolio(portfolio_spec, mixture, rng)
        notices.extend(portfolio.notices)

        transform_fits, holdout = _fit_data_set(pa.table(portfolio.columns))
        for method, fit in transform_fits.items():
            fits[quality, correlation, method].append(fit)
        holdouts[quality].append(holdout)
        runtime.progress("Simulating", done, len(data_sets))
    return StudyResult(
        rows=spec.rows,
        seeds=spec.seeds,
        mixture=mixture,
        fits=[_summarise_fits(*key, fits_by_seed) for key, fits_by_seed in fits.items()],
        holdout=[error for quality in QUALITIES for error in _summarise_holdouts(quality, holdouts[quality])],
        notices=tuple(notices),
    )


def _fit_data_set(data: pa.Table) -> tuple[dict[str, FitLgdResult], dict[str, RankedLgd]]:
    """Return the fits of the paper's two methods to all rows, and every method's error on a holdout sample."""
    fit_spec = FitLgdSpec.of(target="lgd", select="none", unit="fraction")
    holdout_rows = round(len(data) * HOLDOUT_SHARE)
    with Runtime() as runtime:  # Each data set is small, and its passes need no progress or cluster of their own.
        whole = open_table(data, runtime)
        development = open_table(data[holdout_rows:], runtime)
        holdout = open_table(data[:holdout_rows], runtime)
        fits = {method: estimate_lgd(whole, fit_spec.model_copy(update={"method": method})) for method in TRANSFORMS}
        observations = Observations(RealisedLoss.of(whole, "lgd", fit_spec), None)
        ranking = holdout_ranking([(development, holdout)], fit_spec, observations)
    errors: dict[str, RankedLgd] = {ranked.method: ranked for ranked in ranking}
    if errors["two-stage"].mse is None:
        # Where no LGD is 0, the two-stage method has no first stage, and is the fractional logit.
        errors["two-stage"] = errors["fractional"]
    return fits, errors


def _summarise_fits(quality: str, correlation: int, method: str, fits: list[FitLgdResult]) -> StudyFit:
    """Summarise one method's fits to one kind of data set over the seeds."""
    return StudyFit(
        quality=quality,
        correlation=correlation,
        method=method,
        r2=MeanOverSeeds.of([fit.r2 or 0 for fit in fits]),
        coefficients={term: _mean_coefficient(fits, term) for term in fits[0].coefficients},
        breusch_pagan_p=_median_p_value(fits, "breusch_pagan"),
        kolmogorov_smirnov_p=_median_p_value(fits, "kolmogorov_smirnov"),
        max_vif=max(coefficient.vif or 0 for fit in fits for coefficient in fit.coefficients.values()),
    )


def _mean_coefficient(fits: list[FitLgdResult], term: str) -> dict[str, float]:
    keys = ("estimate", "std_error", "statistic", "p_value")
    return {key: float(np.mean([getattr(fit.coefficients[term], key) for fit in fits])) for key in keys}


def _median_p_value(fits: list[FitLgdResult], test: str) -> float:
    return float(np.median([(fit.tests or {})[test].p_value or 0 for fit in fits]))


def _summarise_holdouts(quality: str, holdouts: list[dict[str, RankedLgd]]) -> list[HoldoutError]:
    """Return each method's holdout error over the data sets of one quality, the best method first."""
    mse = {method: np.array([holdout[method].mse for holdout in holdouts], float) for method in LGD_METHODS}
    methods = sorted(LGD_METHODS, key=lambda method: mse[method].mean())
    best_mse = mse[methods[0]]
    return [
        HoldoutError(
            quality=quality,
            method=method,
            mse=MeanOverSeeds.of(mse[method]),
            excess=MeanOverSeeds.of(mse[method] - best_mse),
            mean_predicted=float(np.array([holdout[method].mean_predicted for holdout in holdouts], float).mean()),
        )
        for method in methods
    ]
