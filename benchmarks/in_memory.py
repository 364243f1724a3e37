"""Jobs on a pandas frame. But for the two solvers, baselcli's side is its whole public function."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import baselcli
from baselcli.fit import DesignMatrix, Feature, MaximumLikelihood
from baselcli.formulas.estimation.likelihoods import Bernoulli, CensoredNormal, Family
from baselcli.model import NumericTerm
from baselcli.sample import DefaultFlag, Observations, RealisedLoss, summarise
from baselcli.tables import Runtime, open_table
from benchmarks.data import loans, slopes
from benchmarks.timing import Run, faster, timed, within


def _estimates(run: Run) -> list[float]:
    return [coefficient.estimate for coefficient in run.result.coefficients.values()]


def _solver(frame: pd.DataFrame, observations: Observations, family: Family) -> Run:
    """From a design matrix to estimates and their covariance, which is the work that the peers are timed on."""
    with Runtime() as runtime:
        columns = [name for name in frame if name.startswith("x")]
        sample = summarise(open_table(frame, runtime), observations, dict.fromkeys(columns), [])
        design = DesignMatrix.build(sample, [Feature(NumericTerm(column=name, coefficient=0)) for name in columns])
        return timed(lambda: MaximumLikelihood(design, family).fit(list(range(len(design.labels)))), 5)


def logit() -> None:
    import statsmodels.api as sm
    from glum import GeneralizedLinearRegressor

    frame = loans(2_000_000, 30)
    x, y = frame.filter(like="x").to_numpy(), frame.bad.to_numpy()
    whole = timed(lambda: baselcli.fit_pd(frame, target="bad", select="none"), 5)
    ours, with_ones = _solver(frame, Observations(DefaultFlag("bad", "1"), None), Bernoulli()), sm.add_constant(x)
    peer = timed(lambda: sm.Logit(y, with_ones).fit(disp=0), 2)
    assert_allclose([_estimates(whole), ours.result.estimates], [peer.result.params] * 2, atol=1e-8)
    faster("logit solver, 2M × 30", ours, "statsmodels", peer, 10)
    faster("all of `fit_pd`, 2M × 30", whole, "statsmodels", peer, 7)
    peer = timed(lambda: GeneralizedLinearRegressor(family="binomial", alpha=0).fit(x, y))
    assert_allclose(ours.result.estimates[1:], peer.result.coef_, atol=1e-4)
    faster("logit solver, 2M × 30", ours, "glum", peer, 3)
    faster("all of `fit_pd`, 2M × 30", whole, "glum", peer)


def stepwise() -> None:
    import toad

    warnings.simplefilter("ignore")
    frame = loans(100_000, 40)
    ours = timed(lambda: baselcli.fit_pd(frame, target="bad"))
    peer = timed(
        lambda: toad.selection.stepwise(frame, target="bad", estimator="lr", direction="both", criterion="aic"), 1
    )
    strong = {f"x{at}" for at in np.flatnonzero(np.abs(slopes(40)) > 0.1)}  # The two use different stopping rules.
    assert strong <= set(ours.result.coefficients) and strong <= set(peer.result.columns)
    faster("stepwise, 100k × 40", ours, "toad", peer, 50)


def ranking() -> None:
    from scipy.stats import ks_2samp
    from sklearn.metrics import roc_auc_score

    frame = loans(5_000_000, 2)
    frame = frame[["bad"]].assign(predicted_pd=1 / (1 + np.exp(3 - frame.x1)))
    p, y = frame.predicted_pd.to_numpy(), frame.bad.to_numpy()
    ours = timed(lambda: baselcli.validate_pd(frame, target="bad"), 5)
    peer = timed(lambda: (roc_auc_score(y, p), ks_2samp(p[y == 1], p[y == 0]).statistic))
    assert_allclose((ours.result.auc, ours.result.ks), peer.result, rtol=1e-10)
    faster("exact AUC and K-S, 5M", ours, "scikit-learn, scipy", peer, 5)


def tobit() -> None:
    from scipy import optimize, special

    frame = loans(1_000_000, 20).drop(columns="bad")
    x = np.column_stack([np.ones(len(frame)), frame])
    y = np.clip(0.4 + 0.2 * x[:, 1:] @ slopes(20) + np.random.default_rng(1).normal(0, 0.3, len(x)), 0, 1)
    frame["lgd"], censored = y, (y == 0) | (y == 1)
    side = np.where(y[censored] == 0, 1, -1)

    def loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        z = (y - x @ parameters[:-1]) / np.exp(parameters[-1])
        value, slope = -0.5 * z * z - parameters[-1], z.copy()
        value[censored] = special.log_ndtr(side * z[censored])
        slope[censored] = -side * np.exp(-0.5 * z[censored] ** 2 - value[censored]) / np.sqrt(2 * np.pi)
        return -value.mean(), -np.append(slope @ x / np.exp(parameters[-1]), slope @ z - (~censored).sum()) / len(y)

    whole = timed(lambda: baselcli.fit_lgd(frame, target="lgd", method="tobit", select="none"), 5)
    ours = _solver(frame, Observations(RealisedLoss("lgd", 1, False, None), None), CensoredNormal((0, 1)))
    peer = timed(lambda: optimize.minimize(loss, np.zeros(22), jac=True, method="BFGS"))
    assert_allclose([_estimates(whole), ours.result.estimates[:-1]], [peer.result.x[:-1]] * 2, atol=1e-4)
    faster("tobit solver, 1M × 20", ours, "scipy BFGS", peer, 3)
    faster("all of `fit_lgd`, 1M × 20", whole, "scipy BFGS", peer)


def binning() -> None:
    from optbinning import BinningProcess

    frame = loans(1_000_000, 20)
    x = frame.filter(like="x")
    ours = timed(lambda: baselcli.fit_pd(frame, target="bad", bin=True, select="none"))
    peer = timed(lambda: BinningProcess(list(x.columns)).fit(x, frame.bad), 1)
    assert_allclose(list(ours.result.information_value.values()), peer.result.summary().iv.astype(float), atol=0.01)
    faster("binning and the fit, 1M × 20", ours, "optbinning, bins only", peer, 10)


def wide_binning() -> None:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(10_000, 500))).add_prefix("x").assign(bad=rng.random(10_000) < 0.1)
    for select in ("stepwise", "none"):
        ours, peer = (
            timed(partial(baselcli.fit_pd, frame, target="bad", select=select, bin=binned)) for binned in (True, False)
        )
        within(f"`--bin --select {select}`, 10k × 500 of noise", ours, "the same without bins", peer, 3)


def lgd_simulation() -> None:
    rng = np.random.default_rng(0)
    draws = (
        lambda n: rng.beta(5, 5, n),
        lambda n: rng.normal(0.05, 0.2, n),
        lambda n: rng.binomial(1, 0.3, n),
        lambda n: rng.beta(2, 10, n),
        lambda n: rng.beta(2.3, 19, n),
    )
    ours = timed(lambda: baselcli.simulate_lgd(rows=1_000_000))
    within(
        "simulate lgd, 1M rows",
        ours,
        "drawing and sorting five columns",
        timed(lambda: [np.sort(draw(1_000_000)) for draw in draws]),
        10,
    )


BENCHMARKS = (logit, stepwise, ranking, tobit, binning, wide_binning, lgd_simulation)
