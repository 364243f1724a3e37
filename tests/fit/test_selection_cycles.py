"""Stepwise selection goes on past a feature that enters and leaves at once."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import logit

import baselcli


def book_with_an_outlier(value):
    """x = 0 has 20 defaults in 1,000 and x = 1 has 50. `ratio` is noise, but for its value in one default."""
    rows = np.arange(2000)
    x = rows // 1000
    frame = pd.DataFrame({"x": x, "bad": (rows % 1000 < 20 + 30 * x).astype(int)})
    frame["ratio"] = np.random.default_rng(0).normal(size=2000)
    frame.loc[0, "ratio"] = value
    return frame


@pytest.mark.parametrize(("value", "shown", "flag"), [(5000, "5,000", "--cap"), (-5000, "-5,000", "--floor")])
def test_an_outlier_does_not_keep_a_true_feature_out(value, shown, flag):
    result = baselcli.fit_pd(book_with_an_outlier(value), target="bad")
    assert [(step.action, step.feature) for step in result.steps] == [
        ("enter", "ratio"),
        ("remove", "ratio"),
        ("enter", "x"),
    ]
    assert result.coefficients["x"].estimate == approx(logit(0.05) - logit(0.02))
    assert f"an outlier, {shown}," in result.dropped["ratio"]
    assert result.dropped["ratio"].endswith(flag)


def test_a_hazard_model_goes_on_past_a_cycle_too():
    rows = book_with_an_outlier(5000).rename(columns={"bad": "event"}).assign(id=range(2000), age=1)
    result = baselcli.lifetime_fit(rows, id="id", age="age", age_form="none", cluster="none")
    assert list(result.coefficients) == ["intercept", "x"]


def test_after_a_cycle_no_feature_enters_only_to_leave():
    frame = book_with_an_outlier(0)
    frame[["a", "b", "c"]] = np.random.default_rng(1).normal(size=(2000, 3))
    result = baselcli.fit_pd(frame, target="bad", enter=0.99, stay=0.01)
    assert [step.action for step in result.steps] == ["enter", "enter", "remove"]
    assert "outlier" not in result.dropped[result.steps[-1].feature]
