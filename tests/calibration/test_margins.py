"""The margin of conservatism reaches every figure that a calibration sets, and takes no loan to a PD of 1."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import baselcli
from baselcli.model import BestEstimate, Model
from baselcli.results import Facts
from tests.notices import codes, text_of, warning_codes

LGD_MODEL = Model.of(format=1, kind="lgd", method="linear", intercept=0, terms=[{"column": "x", "coefficient": 1}])
EAD_MODEL = Model.of(
    format=1, kind="ead", method="linear", factor="ccf", drawn="drawn", limit="limit", intercept=0.4, terms=[]
)
THREE_GRADES = {"A": 0.0003, "B": 0.002, "C": 0.005}
THREE_COUNTS = {"A": (100, 0), "B": (400, 2), "C": (300, 1)}


def rules(levels):
    return Model.of(format=1, kind="pd", method="rules", column="rating", levels=levels)


def rated(counts):
    """`counts` has the number of loans and of defaults in each rating."""
    rows = [(rating, int(row < defaults)) for rating, (loans, defaults) in counts.items() for row in range(loans)]
    return pd.DataFrame(rows, columns=["rating", "bad"])


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scale_file(pds):
    pd.DataFrame({"grade": list(pds), "pd": list(pds.values())}).to_csv("scale.csv", index=False)
    return "scale.csv"


def low_default(pds, counts, low_default=5, **options):
    scale = scale_file(pds)
    return baselcli.calibrate(
        rules(pds), rated(counts), target="bad", master_scale=scale, low_default=low_default, **options
    )


def upper_bound(loans, defaults):
    return stats.beta.ppf(0.9, defaults + 1, loans - defaults)


def grade_pds(result):
    return [grade.pd for grade in result.model.master_scale]


def summary(result):
    [facts] = [block for block in result.describe() if isinstance(block, Facts)]
    return {label: value for label, value, _ in facts.items}


BOUNDS = np.array([upper_bound(800, 3), upper_bound(700, 3), upper_bound(300, 1)])


@pytest.mark.parametrize("margin", [{"moc_a": 0.2}, {"margin": 0.2}, {"moc_a": 0.05, "moc_b": 0.15}])
def test_the_margin_raises_pluto_tasche_pds(margin):
    assert grade_pds(low_default(THREE_GRADES, THREE_COUNTS, **margin)) == approx(1.2 * BOUNDS)


def test_part_c_is_not_added_to_a_pd_that_is_a_confidence_bound():
    result = low_default(THREE_GRADES, THREE_COUNTS, moc_a=0.2, moc_confidence=0.55)
    assert grade_pds(result) == approx(1.2 * BOUNDS)
    assert "low_default_without_part_c" in codes(result)


def test_an_earlier_margin_raises_the_pluto_tasche_pds_of_a_later_calibration():
    loans = rated(THREE_COUNTS)
    model = baselcli.calibrate(rules(THREE_GRADES), loans, target="bad", moc_a=0.2, moc_confidence=0.55).model
    scale = scale_file(THREE_GRADES)
    assert grade_pds(baselcli.calibrate(model, loans, master_scale=scale, low_default=5)) == approx(1.2 * BOUNDS)


def test_a_later_margin_that_misses_pluto_tasche_pds_is_warned_of():
    model = low_default(THREE_GRADES, THREE_COUNTS).model
    later = baselcli.calibrate(model, rated(THREE_COUNTS), margin=0.2)
    assert warning_codes(later) == ["margin_misses_low_default_grades"]


def test_a_scale_with_empty_grades_stays_monotone():
    pds = {"AAA": 0.0001, "AA": 0.0003, "A": 0.001, "BBB": 0.003, "BB": 0.01, "BB-": 0.02, "C": 0.3}
    result = low_default(pds, {"A": (60, 0), "BB": (40, 2)})
    at_a, at_bb = upper_bound(100, 2), upper_bound(40, 2)
    assert grade_pds(result) == approx([0.0001, 0.0003, at_a, at_a, at_bb, at_bb, 0.3])
    assert "BBB, BB-." in text_of(result, "grade_pds_made_monotone")
    assert "AAA, AA, BBB" in text_of(result, "empty_grades_not_raised")


@pytest.mark.parametrize(("defaults", "pds"), [(21, [0.03] * 2), (20, [upper_bound(500, 20)] * 2)])
def test_no_grade_is_raised_above_a_worse_one_that_has_many_defaults(defaults, pds):
    assert grade_pds(low_default({"A": 0.001, "B": 0.03}, {"A": (50, 0), "B": (450, defaults)})) == approx(pds)


def test_a_monotone_scale_draws_no_warning():
    assert warning_codes(low_default(THREE_GRADES, THREE_COUNTS)) == []


def test_loans_that_are_already_in_default_join_no_pool():
    result = low_default(THREE_GRADES | {"D": 1}, THREE_COUNTS | {"D": (50, 50)})
    assert grade_pds(result) == approx([*BOUNDS, 1])
    assert warning_codes(result) == []


def test_the_margin_takes_no_pluto_tasche_pd_to_one():
    result = low_default({"A": 0.01, "B": 0.2}, {"A": (100, 0), "B": (1, 0)}, margin=0.2)
    assert grade_pds(result) == approx([1.2 * upper_bound(101, 0), 0.999])
    assert "margin_takes_pd_to_cap" in warning_codes(result)


def test_a_performing_grade_whose_loans_all_defaulted_is_refused_a_pd_of_one():
    with pytest.raises(baselcli.InputError, match="Grade B would carry a PD of 1"):
        low_default({"A": 0.01, "B": 0.2}, {"A": (100, 0), "B": (2, 2)})


@pytest.mark.parametrize("grades", [None, 2])
@pytest.mark.parametrize(("margin", "final_pd"), [(0.17, 0.9945), (0.2, 0.999)])
def test_a_performing_loan_keeps_a_risk_weight_whatever_the_margin(grades, margin, final_pd):
    loans = rated({"A": (100, 1), "B": (100, 85)})
    result = baselcli.calibrate(rules({"A": 0.01, "B": 0.85}), loans, target="bad", margin=margin, grades=grades)
    scored = baselcli.score(loans, model=result.model).frame.assign(ead=1)
    column = "grade_pd" if grades else "predicted_pd"
    assert scored[column].max() == approx(final_pd)
    assert baselcli.capital(scored, pd=column, lgd=0.45, asset_class="corporate").frame.risk_weight.min() > 0
    assert ("margin_takes_pd_to_cap" in warning_codes(result)) == (margin == 0.2)


def test_a_pd_floor_of_one_is_refused():
    with pytest.raises(baselcli.InputError, match="every loan in default"):
        baselcli.calibrate(rules(THREE_GRADES), rated(THREE_COUNTS), pd_floor=1)


@pytest.mark.parametrize(
    ("options", "is_doubtful"),
    [({"margin": 0.99}, False), ({"moc_a": 1}, True), ({"pd_floor": 0.01}, False), ({"pd_floor": 0.03}, True)],
)
def test_a_margin_or_a_floor_that_may_be_a_percentage_is_warned_of(options, is_doubtful):
    result = baselcli.calibrate(rules(THREE_GRADES), rated(THREE_COUNTS), **options)
    assert ("margin_may_be_percentage" in warning_codes(result)) == is_doubtful


def defaults_with_a_downturn(usual=0.3, stressed=0.5):
    """The same number is each default's LGD and its conversion factor, as every line has 100 undrawn."""
    rng = np.random.default_rng(0)
    is_bust = np.arange(5035) < 40
    noise = rng.uniform(-0.25, 0.25, len(is_bust))
    noise[is_bust] -= noise[is_bust].mean()
    lgd = np.where(is_bust, stressed, usual) + noise
    x = rng.uniform(0.2, 0.4, len(lgd))
    return pd.DataFrame({"x": x, "lgd": lgd, "bust": is_bust.astype(int), "drawn": 0, "limit": 100, "ead": 100 * lgd})


def students_bound(values):
    return stats.ttest_1samp(values, 0, alternative="less").confidence_interval(0.9).high


def mean_downturn(result, defaults):
    scored = baselcli.score(defaults, model=result.model).frame
    return scored.downturn_lgd.mean() if result.model.kind == "lgd" else scored.downturn_ead.mean() / 100


KINDS = [
    pytest.param(LGD_MODEL, {"target": "lgd"}, id="scale"),
    pytest.param(LGD_MODEL, {"target": "lgd", "downturn_method": "add-on"}, id="add-on"),
    pytest.param(EAD_MODEL, {"target": "ead"}, id="ead"),
]


@pytest.mark.parametrize("stressed", [0.5, 0.3])
@pytest.mark.parametrize(("model", "options"), KINDS)
def test_the_downturn_takes_part_c_from_its_own_standard_error(model, options, stressed):
    defaults = defaults_with_a_downturn(stressed=stressed)
    result = baselcli.calibrate(model, defaults, downturn_when="bust = 1", moc_confidence=0.9, moc_a=0.1, **options)
    expected = students_bound(defaults.lgd[:40]) + 0.1 * stressed
    assert [mean_downturn(result, defaults), result.downturn_final] == approx([expected] * 2)
    assert result.mean_final == approx(students_bound(defaults.lgd) + 0.1 * defaults.lgd.mean())


@pytest.mark.parametrize(("model", "options"), KINDS)
def test_a_mild_downturn_stays_at_the_long_run_level_with_its_margin(model, options):
    defaults = defaults_with_a_downturn(usual=0.6, stressed=0.4)
    result = baselcli.calibrate(model, defaults, downturn_when="bust = 1", moc_confidence=0.9, **options)
    assert mean_downturn(result, defaults) == approx(students_bound(defaults.lgd))


@pytest.mark.parametrize(("model", "options"), KINDS)
def test_the_table_shows_the_downturn_that_score_applies(model, options):
    result = baselcli.calibrate(model, defaults_with_a_downturn(), downturn_when="bust = 1", margin=0.2, **options)
    shown = [value for label, value in summary(result).items() if label.startswith(("Downturn LGD", "Downturn CCF"))]
    assert shown == approx([0.6])


@pytest.mark.parametrize("method", ["scale", "add-on"])
@pytest.mark.parametrize(
    ("options", "mean", "cap"),
    [
        ({"downturn_when": "bust = 1"}, 1.02, 2),
        ({"stressed_lgd": 1}, 1, 2),
        ({"stressed_lgd": 0.9, "margin": 0.2}, 1.08, 2),
        ({"stressed_lgd": 0.99}, 0.99, 1),
    ],
)
def test_a_mean_downturn_lgd_above_one_goes_through_to_capital(method, options, mean, cap):
    defaults = defaults_with_a_downturn(stressed=1.02)
    result = baselcli.calibrate(LGD_MODEL, defaults, target="lgd", downturn_method=method, **options)
    scored = baselcli.score(defaults, model=result.model).frame
    capital = baselcli.capital(scored, pd=0.01, lgd="downturn_lgd", ead="x", asset_class="sovereign").frame
    assert (capital.expected_loss / capital.x).mean() == approx(0.01 * mean)
    assert result.model.calibration.cap == cap


def test_a_long_run_lgd_above_one_is_reached():
    defaults = defaults_with_a_downturn()
    model = baselcli.calibrate(LGD_MODEL, defaults, mean_lgd=1.05).model
    assert baselcli.score(defaults, model=model).mean_lgd == approx(1.05)


@pytest.mark.parametrize("options", [{"stressed_lgd": 45}, {"mean_lgd": 45}, {"mean_lgd": 0.5, "margin": 3}])
def test_a_mean_lgd_of_two_or_more_is_refused(options):
    with pytest.raises(baselcli.InputError):
        baselcli.calibrate(LGD_MODEL, defaults_with_a_downturn(), target="lgd", **options)


def test_the_best_estimate_has_the_long_run_mean_though_the_cap_binds():
    defaults = pd.DataFrame({"x": [0.1, 0.9], "lgd": [0.1, 0.9]})
    model = baselcli.calibrate(LGD_MODEL, defaults, target="lgd", margin=0.3).model
    scored = baselcli.score(defaults, model=model).frame
    assert scored.predicted_lgd.tolist() == approx([0.3, 1])
    best_estimates = baselcli.score(defaults, model=BestEstimate.of(model).model).frame.predicted_lgd
    assert best_estimates.tolist() == approx([0.1, 0.9])


@pytest.mark.parametrize(("years", "is_short"), [(2, True), (4, True), (5, False)])
@pytest.mark.parametrize(("model", "target"), [(rules({"A": 0.1}), "bad"), (LGD_MODEL, "lgd"), (EAD_MODEL, "ead")])
def test_a_long_run_level_takes_five_years_for_every_kind_of_model(model, target, years, is_short):
    rows = np.arange(100)
    data = defaults_with_a_downturn()[:100].assign(
        rating="A", bad=(rows < 10).astype(int), day=[f"{2015 + row % years}-06-30" for row in rows]
    )
    result = baselcli.calibrate(model, data, target=target, long_run="day")
    assert ("short_long_run_history" in warning_codes(result)) == is_short
