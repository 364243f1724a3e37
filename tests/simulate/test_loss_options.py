"""The factors' correlations and the Beta LGD, each against a closed formula."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import baselcli

SCENARIOS = 40_000
ASSET_CORRELATION = 0.9


def simulate_even_odds(exposures, **options):
    """Simulate loans with a PD of 50% and an LGD of 100%, each under a factor of its own."""
    loans = pd.DataFrame({"predicted_pd": 0.5, "predicted_lgd": 1.0, "ead": exposures, "sector": range(len(exposures))})
    return baselcli.simulate_loss(loans, factor="sector", rho=ASSET_CORRELATION, scenarios=SCENARIOS, **options)


def loss_variance(result):
    return result.simulated_mean_std_error**2 * result.scenarios


def exact_variance(exposures, factor_correlations):
    """At a PD of 50%, two defaults have the covariance arcsin(r) / 2π, where r is the correlation of the assets."""
    asset_correlations = ASSET_CORRELATION * np.array(factor_correlations)
    np.fill_diagonal(asset_correlations, 1)
    return exposures @ (np.arcsin(asset_correlations) / (2 * np.pi)) @ exposures


@pytest.mark.parametrize("correlation", [-0.6, 0.0, 0.9])
def test_the_factor_correlation_sets_the_variance_of_the_loss(correlation):
    exposures = np.array([1.0, 1.0])
    result = simulate_even_odds(exposures, factor_correlation=correlation)
    assert loss_variance(result) == approx(exact_variance(exposures, [[1, correlation], [correlation, 1]]), rel=0.03)


def test_a_matrix_gives_each_pair_of_factors_its_own_correlation():
    exposures = np.array([1.0, 2.0, 4.0])
    matrix = [[1, 0.7, 0.0], [0.7, 1, -0.6], [0.0, -0.6, 1]]
    result = simulate_even_odds(exposures, factor_correlations=matrix)
    assert loss_variance(result) == approx(exact_variance(exposures, matrix), rel=0.03)


def test_impossible_factor_correlations_are_refused():
    with pytest.raises(baselcli.InputError, match="correlations of the 3 factors are impossible"):
        simulate_even_odds(np.ones(3), factor_correlation=-0.9)


@pytest.mark.parametrize("precision", [0.5, 20.0])
def test_the_lgd_precision_sets_the_spread_of_a_certain_loss(precision):
    loan = pd.DataFrame({"predicted_pd": [1.0], "predicted_lgd": 0.4, "ead": 1.0})
    result = baselcli.simulate_loss(loan, lgd_mode="beta", lgd_precision=precision, confidence=0.7, scenarios=SCENARIOS)
    assert loss_variance(result) == approx(0.4 * 0.6 / (precision + 1), rel=0.03)
    assert result.var == approx(stats.beta.ppf(0.7, 0.4 * precision, 0.6 * precision), abs=4 * result.var_std_error)
