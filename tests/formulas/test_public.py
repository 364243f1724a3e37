"""The formulas that users call on plain numbers."""

import doctest

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from sklearn.metrics import roc_auc_score

import baselcli
from baselcli import InputError, formulas


@pytest.mark.parametrize("name", formulas.__all__)
def test_each_public_formula_has_an_example_that_is_true(name):
    function = getattr(baselcli.formulas, name)
    [examples] = doctest.DocTestFinder().find(function, globs={"np": np} | function.__globals__)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_tests_of_a_pd_agree_with_scipy():
    assert formulas.binomial_test(1000, 19, 0.01).p_value == approx(stats.binom.sf(18, 1000, 0.01))
    assert formulas.jeffreys_test(1000, 19, 0.01).p_value == approx(stats.beta.cdf(0.01, 19.5, 981.5))
    statistic = 5**2 / (10 * 0.99) + 2**2 / (20 * 0.9)
    assert formulas.hosmer_lemeshow_test([1000, 200], [15, 18], [0.01, 0.1]).p_value == approx(
        stats.chi2.sf(statistic, 2)
    )


def test_auc_and_ks_agree_with_scikit_learn_and_scipy_where_scores_tie():
    rng = np.random.default_rng(0)
    scores = rng.integers(0, 8, 500)
    defaulted = rng.random(500) < scores / 12
    assert formulas.auc(scores, defaulted) == approx(roc_auc_score(defaulted, scores))
    assert formulas.ks_statistic(scores, defaulted) == approx(
        stats.ks_2samp(scores[defaulted], scores[~defaulted]).statistic
    )


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("jeffreys_test", (100, 101, 0.01)),
        ("binomial_test", (100, 1, 2)),
        ("hosmer_lemeshow_test", ([100], [-1], [0.1])),
        ("auc", ([1, 2], [0, 0])),
        ("auc", ([1, np.nan], [0, 1])),
    ],
)
def test_impossible_input_is_refused(name, arguments):
    with pytest.raises(InputError):
        getattr(formulas, name)(*arguments)
