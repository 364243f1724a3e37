"""Verdicts over several years: the long-run level, and the downturn estimate in the years of a downturn."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import baselcli
from baselcli.formulas.one_factor import correlation_over_years
from tests.notices import text_of, warning_codes
from tests.validate.books import years_of_credit_lines, years_of_loans, years_of_workouts
from tests.validate.findings import lights_of


def counted_years(defaults, loans=10_000, pd_=0.01, dates=None):
    """One pool with a row for the defaults of each year, and one for the rest."""
    dates = dates or [f"{2010 + year}-12-31" for year in range(len(defaults))]
    survivors = np.subtract(loans, defaults)
    frame = pd.DataFrame({"month": dates * 2, "bad": np.repeat([1, 0], len(dates)), "n": [*defaults, *survivors]})
    return frame.assign(predicted_pd=pd_)


def validate_counts(frame, **options):
    return baselcli.validate_pd(frame, **{"target": "bad", "weight": "n", "date": "month"} | options)


def level_light(result):
    return (lights_of(result, "overall_level") or [None])[0]


def pd_verdicts(runs, **settings):
    books = (years_of_loans(seed, n=4000, **settings) for seed in range(runs))
    return Counter(
        baselcli.validate_pd(book, target="bad", date="month", buckets=4, threads=1).verdict for book in books
    )


def test_the_true_long_run_pd_is_mostly_green():
    assert pd_verdicts(20)["green"] >= 17


def test_half_the_true_long_run_pd_is_mostly_red():
    assert pd_verdicts(20, factor=0.5)["red"] >= 17


@pytest.mark.parametrize("mean_defaults", [80, 130, 160])
def test_the_p_value_over_ten_years_agrees_with_a_simulation_of_the_one_factor_model(mean_defaults):
    rng = np.random.default_rng(0)
    rates = special.ndtr((special.ndtri(0.01) + np.sqrt(0.05) * rng.normal(size=(200_000, 10))) / np.sqrt(0.95))
    simulated = np.mean(rng.binomial(10_000, rates).mean(axis=1) >= mean_defaults)
    assert validate_counts(counted_years([mean_defaults] * 10)).tests["multi_year"].p_value == approx(
        simulated, rel=0.15
    )


def test_the_correlation_over_years_divides_the_variance_of_the_default_rate():
    def variance(rho):
        threshold = [special.ndtri(0.05)] * 2
        return stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(threshold) - 0.05**2

    over_years = correlation_over_years(np.array([0.05]), np.ones(1), rho=0.2, years=8)
    assert variance(over_years) == approx(variance(0.2) / 8, rel=0.01)


def test_twice_the_pd_in_each_of_ten_years_is_red_in_one_sentence():
    result = validate_counts(counted_years([200] * 10))
    assert level_light(result) == "red"
    assert sum("default rate" in reason for reason in result.reasons) == 1


def test_twice_the_pd_in_one_year_is_amber():
    assert level_light(validate_counts(counted_years([200]))) == "amber"


def test_a_small_gap_that_comes_every_year_is_amber():
    assert level_light(validate_counts(counted_years([120, 125, 115, 122, 118, 121]))) == "amber"


def test_the_same_gap_from_good_and_bad_years_is_green():
    result = validate_counts(counted_years([60, 200, 80, 190, 70, 121]))
    assert level_light(result) == "green"
    assert not lights_of(result, "segment_level")


@pytest.mark.parametrize(("defaults", "light"), [([60, 200, 70, 150], "amber"), ([60, 200, 70, 150, 120], "green")])
def test_a_long_run_takes_five_years(defaults, light):
    assert level_light(validate_counts(counted_years(defaults))) == light


def test_a_year_beyond_any_bad_year_is_red_in_a_long_run():
    assert lights_of(validate_counts(counted_years([60] * 9 + [900])), "segment_level") == ["red"]


def test_the_long_run_default_rate_is_the_simple_mean_of_the_years():
    frame = counted_years([50, 100, 150, 200, 10_000], loans=[5000, 5000, 5000, 5000, 200_000])
    assert validate_counts(frame).tests["multi_year"].statistic == approx(0.03 - 0.01)


def test_a_year_that_expects_few_defaults_counts_in_proportion():
    frame = counted_years([20, 10], loans=[2000, 200])  # They expect 20 defaults and 2.
    assert validate_counts(frame).tests["multi_year"].statistic == approx((0.01 + 0.1 * 0.05) / 1.1 - 0.01)


@pytest.mark.parametrize(("months", "has_several_years"), [(12, False), (13, True)])
def test_twelve_months_are_one_year_even_across_a_new_year(months, has_several_years):
    dates = pd.date_range("2019-07-01", periods=months, freq="MS").astype(str).tolist()
    assert ("multi_year" in validate_counts(counted_years([100] * months, dates=dates)).tests) == has_several_years


def test_a_last_year_of_one_month_counts_for_a_twelfth():
    dates = pd.date_range("2019-07-01", periods=13, freq="MS").astype(str).tolist()
    frame = counted_years([100] * 12 + [230], dates=dates)
    assert validate_counts(frame).tests["multi_year"].statistic == approx(0.013 / 13)


def test_a_segment_is_judged_on_its_own_years():
    old = counted_years([100] * 10).assign(product="old")
    new = counted_years([200], dates=["2019-12-31"]).assign(product="new")
    always = counted_years([200] * 10).assign(product="always")
    segments = validate_counts(pd.concat([old, new, always]), by="product").segments
    assert {segment.segment: segment.verdict for segment in segments if segment.direction} == {
        "new": "amber",
        "always": "red",
    }


def test_years_that_are_tested_as_one_draw_a_warning_if_the_level_is_amber():
    assert "--date month" in text_of(validate_counts(counted_years([200] * 10), date=None), "unused_column")


@pytest.mark.parametrize("defaults", [[100] * 10, [200]])
def test_a_green_level_or_a_single_date_draws_no_warning_of_the_date(defaults):
    assert "unused_column" not in warning_codes(validate_counts(counted_years(defaults), date=None))


def validate_losses(kind, frame):
    if kind == "lgd":
        return baselcli.validate_lgd(frame, target="lgd", date="default_date", threads=1)
    return baselcli.validate_ead(frame, date="default_date", threads=1)


def loss_verdicts(kind, runs, **settings):
    books = years_of_workouts if kind == "lgd" else years_of_credit_lines
    return Counter(validate_losses(kind, books(seed, **settings)).verdict for seed in range(runs))


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_the_true_long_run_loss_is_mostly_green(kind):
    assert loss_verdicts(kind, 20)["green"] >= 16


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_a_long_run_loss_that_is_too_low_is_red(kind):
    assert loss_verdicts(kind, 10, shift=0.06)["red"] >= 9


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_a_downturn_estimate_with_a_margin_is_mostly_green(kind):
    assert loss_verdicts(kind, 20, downturn_rise=0.12, downturn_add_on=0.15)["green"] >= 17


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_a_downturn_estimate_at_the_long_run_level_is_never_green(kind):
    assert "green" not in loss_verdicts(kind, 10, downturn_rise=0.12, downturn_add_on=0.04)


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_the_true_downturn_estimate_is_seldom_red(kind):
    assert loss_verdicts(kind, 20, downturn_rise=0.12, downturn_add_on=0.12)["red"] <= 1


def years_at(kind, realised, predicted, downturn):
    """Years of 400 defaults with exactly these means, as LGDs or as the conversion factors of undrawn lines."""
    spread = np.tile(np.linspace(-0.1, 0.1, 200).repeat(2), len(realised))
    noise = np.tile([-0.15, 0.15], 200 * len(realised))
    means = {kind: realised, f"predicted_{kind}": predicted, f"downturn_{kind}": [downturn] * len(realised)}
    frame = pd.DataFrame({name: np.repeat(values, 400) + spread for name, values in means.items()})
    frame[kind] += noise
    dates = np.repeat([f"{2010 + year}-06-30" for year in range(len(realised))], 400)
    return frame.assign(default_date=dates, drawn=0.0, limit=1.0)


WITH_A_DOWNTURN = [0.3] * 4 + [0.467] + [0.3] * 3


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_a_downturn_year_that_the_downturn_estimate_covers_is_green(kind):
    result = validate_losses(kind, years_at(kind, WITH_A_DOWNTURN, [0.32] * 8, downturn=0.496))
    assert result.verdict == "green"
    assert result.periods[4].mean_downturn == approx(0.496)


@pytest.mark.parametrize("kind", ["lgd", "ead"])
@pytest.mark.parametrize("predicted", [[0.32] * 8, WITH_A_DOWNTURN])
def test_a_downturn_year_beyond_the_downturn_estimate_is_red_in_one_sentence(kind, predicted):
    result = validate_losses(kind, years_at(kind, WITH_A_DOWNTURN, predicted, downturn=0.346))
    assert lights_of(result, "downturn_level") == ["red"]
    assert [period.light for period in result.periods].count("red") == 1
    assert len(result.reasons) == 1


@pytest.mark.parametrize("kind", ["lgd", "ead"])
@pytest.mark.parametrize(("downturn", "verdict"), [(0.496, "amber"), (0.346, "red")])
def test_a_sample_that_lies_wholly_in_a_downturn_is_red_only_beyond_the_downturn_estimate(kind, downturn, verdict):
    assert validate_losses(kind, years_at(kind, [0.467], [0.32], downturn)).verdict == verdict


@pytest.mark.parametrize(("downturn", "verdict"), [(0.46, "green"), (0.43, "amber"), (0.4, "red")])
def test_a_downturn_year_is_amber_beyond_chance_and_red_beyond_the_year_effect(downturn, verdict):
    """The standard error is 0.75 points, so amber begins 2.1 points above the estimate, and red 5.5 points above."""
    assert validate_losses("lgd", years_at("lgd", WITH_A_DOWNTURN, [0.32] * 8, downturn)).verdict == verdict


def test_a_downturn_estimate_does_not_excuse_a_long_run_lgd_that_is_always_too_low():
    assert validate_losses("lgd", years_at("lgd", [0.4] * 8, [0.32] * 8, downturn=0.496)).verdict == "red"


def test_a_downturn_lgd_without_a_date_draws_a_warning():
    frame = years_at("lgd", WITH_A_DOWNTURN, WITH_A_DOWNTURN, downturn=0.346)
    assert "--date default_date" in text_of(baselcli.validate_lgd(frame, target="lgd"), "unused_column")
