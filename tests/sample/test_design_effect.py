import numpy as np
from pytest import approx
from scipy import stats

from baselcli.sample.design_effect import design_effects_from, squared_contributions

RESIDUALS = np.array([1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0])


def design_effect(weight=1.0, clusters=None, is_sampled=False):
    weights = np.full(len(RESIDUALS), weight)
    cluster_of_row = None if clusters is None else np.array(clusters)
    squares = squared_contributions(RESIDUALS, weights, np.zeros(len(RESIDUALS), int), 1, cluster_of_row)
    [effect] = design_effects_from(squares, is_sampled=is_sampled, is_clustered=clusters is not None)
    return effect


def test_weights_that_count_rows_leave_the_variance_alone():
    assert design_effect(weight=5.0) == 1


def test_sampling_one_row_in_five_multiplies_the_variance_by_five():
    assert design_effect(weight=5.0, is_sampled=True) == approx(5)


def test_clusters_of_two_equal_rows_double_the_variance_and_few_of_them_widen_it():
    widening = 4 / 3 * (stats.t.ppf(0.975, 3) / stats.norm.ppf(0.975)) ** 2
    assert design_effect(clusters=[0, 0, 1, 1, 2, 2, 3, 3]) == approx(2 * widening)


def test_clusters_never_lower_the_variance():
    assert design_effect(clusters=[0, 1, 0, 1, 2, 3, 2, 3]) == 1
