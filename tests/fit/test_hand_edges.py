"""Bins that are set by hand answer to --sign, --shape and --wrong-sign."""

import pandas as pd
import pytest

import baselcli
from tests.notices import text_of, warning_codes


def fit(defaults, **options):
    """Fit a card on x = 1, 2, 3, ..., which have 1,000 rows each and so many defaults."""
    rows = [(x, int(row < count)) for x, count in enumerate(defaults, 1) for row in range(1000)]
    edges = {"x": list(range(2, len(defaults) + 1))}
    return baselcli.fit_pd(
        pd.DataFrame(rows, columns=["x", "bad"]), target="bad", bin=True, **{"edges": edges} | options
    )


@pytest.mark.parametrize("penalty", [None, "firth", "smooth"])
@pytest.mark.parametrize("asked", [{"sign": "x=+"}, {"shape": "x=rising"}, {"shape": "all=rising"}])
def test_falling_risk_fails_where_it_should_rise(asked, penalty):
    with pytest.raises(baselcli.InputError, match=r"Wrong sign: .* of x is not of the rising shape"):
        fit([300, 200, 100], wrong_sign="fail", penalty=penalty, **asked)


def test_a_wrong_shape_is_a_wrong_sign_and_is_named_once():
    result = fit([300, 200, 100], sign="x=+")
    assert (result.coefficients["x"].sign, warning_codes(result)) == ("wrong sign", ["wrong_sign"])


@pytest.mark.parametrize("penalty", [None, "smooth"])
def test_a_wrong_shape_is_removed_on_request(penalty):
    assert fit([300, 200, 100], sign="x=+", wrong_sign="remove", penalty=penalty).dropped["x"].startswith("wrong sign")


@pytest.mark.parametrize(
    ("defaults", "asked"),
    [
        ([300, 200, 100], {"sign": "x=-"}),
        ([300, 200, 100], {}),
        ([100, 100, 300], {"sign": "x=+"}),
        ([100, 300, 100], {"shape": "x=peak"}),
    ],
)
def test_bins_of_the_right_shape_draw_no_warning(defaults, asked):
    result = fit(defaults, wrong_sign="fail", **asked)
    assert (result.coefficients["x"].sign, warning_codes(result)) == ("as expected", [])


def test_a_peak_is_no_valley():
    assert fit([100, 300, 100], shape="x=valley").coefficients["x"].sign == "wrong sign"


@pytest.mark.parametrize(("last", "code"), [(154, "bin_reversals"), (153, "wrong_sign")])
def test_the_sign_is_wrong_once_the_reversal_holds_half_of_the_variance(last, code):
    """Of 100, 300 and d, the trend holds (d + 100)²/6 and the reversal (300 − d)²/2. They are equal at d = 153.6."""
    assert warning_codes(fit([100, 300, last], sign="x=+")) == [code]


def test_a_reversal_is_named_though_no_shape_is_asked_for():
    assert "x breaks its rising shape over [2, 3), [3, 4)." in text_of(fit([100, 220, 200, 300]), "bin_reversals")


def test_empty_bins_are_named():
    result = fit([100, 200, 300], edges="x=2,2.2,2.5,9")
    assert warning_codes(result) == ["empty_bins"]
    assert "x [2.2, 2.5), [9, inf)." in text_of(result, "empty_bins")


def test_a_sign_that_a_shape_overrides_is_named():
    assert text_of(fit([300, 200, 100], sign="x=+", shape="x=falling"), "unused_option").startswith("--sign ")
