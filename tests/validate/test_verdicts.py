"""Seeded simulations of how often each verdict and p-value fires, when nothing is wrong and when something is."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special

import baselcli
from tests.notices import text_of, warning_codes
from tests.validate.books import book, monthly_cohorts, undersampled, workouts


def validate(frame, **options):
    return baselcli.validate_pd(frame, **{"target": "bad", "threads": 1} | options)


def verdicts(runs, grade="grade", **settings):
    return Counter(validate(book(seed, **settings), grade=grade).verdict for seed in range(runs))


def test_true_pds_are_mostly_green():
    assert verdicts(100)["green"] >= 85
    assert verdicts(60, grade=None)["green"] >= 51


def test_true_pds_in_correlated_years_are_seldom_red():
    assert verdicts(100, rho=0.05)["red"] <= 8


def test_a_margin_is_prudent_unless_both_sides_count():
    found = [validate(book(seed, factor=1.2), grade="grade") for seed in range(30)]
    assert {result.verdict for result in found} == {"green"}
    assert sum(result.direction == "prudent" for result in found) >= 27
    assert "prudent" in found[0].reasons[0]
    assert {test.light for test in found[0].tests.values()} <= {"green", None}
    provision = validate(book(0, factor=1.4), two_sided=True)
    assert (provision.verdict, provision.direction) == ("amber", "too high")
    assert validate(book(0, factor=6), two_sided=True).verdict == "red"
    assert "pd_far_above_default_rate" in warning_codes(validate(book(0, factor=6)))
    assert not validate(book(0, factor=2), grade="grade").warnings


def test_half_the_true_pd_is_never_green_and_a_quarter_is_red():
    assert "green" not in verdicts(30, factor=0.5)
    assert verdicts(30, factor=0.25) == {"red": 30}
    assert "a bad year could explain it" in validate(book(0, factor=0.5)).reasons[0]
    assert "by more than a bad year explains" in validate(book(0, factor=0.25)).reasons[0]


def test_a_small_low_default_book_is_not_failed_by_hosmer_lemeshow():
    found = [validate(book(seed, n=2000, mean_log_odds=-6.4)) for seed in range(100)]
    assert all(result.tests["hosmer_lemeshow"].p_value is None for result in found)
    assert sum(result.verdict == "red" for result in found) <= 3


def test_what_cannot_be_tested_is_not_assessed(cli, write):
    outcome = cli("validate pd --target bad --json", write("f.csv", book(0, n=50).assign(bad=0)))
    assert outcome.json["verdict"] is None
    assert "not assessed" in outcome.json["reasons"][0]
    assert "Verdict: not assessed" in cli("validate pd f.csv --target bad").out


def test_a_grade_without_defaults_is_never_too_low():
    frame = book(0).assign(
        predicted_pd=lambda f: f.predicted_pd.mask(f.grade == 0, 1e-9), bad=lambda f: f.bad & (f.grade > 0)
    )
    assert validate(frame, grade="grade").grades[0].light == "green"


def test_segments_that_cancel_out_count_and_say_which_way():
    frame = book(1).assign(region=lambda f: np.where(f.index % 2, "north", "south"))
    frame["bad"] = np.random.default_rng(0).random(len(frame)) < frame.predicted_pd * np.where(
        frame.index % 2, 1.9, 0.1
    )
    found = validate(frame, by="region")
    assert validate(frame).verdict == "green"
    assert found.verdict != "green"
    assert "region north" in found.reasons[0]
    assert [(segment.verdict, segment.direction) for segment in found.segments] == [
        ("amber", "too low"),
        ("green", "prudent"),
    ]


def test_many_segments_do_not_turn_true_pds_amber():
    found = [validate(book(seed).assign(part=lambda f: f.index % 12), by="part", buckets=10) for seed in range(25)]
    assert sum(result.verdict == "green" for result in found) >= 20
    assert sum(segment.verdict == "amber" for result in found for segment in result.segments) >= 5


@pytest.mark.parametrize("via", ["model", "scored table", "overridden grades", "report"])
def test_the_pd_that_a_grade_carries_is_tested(write, tmp_path, via):
    frame = book(2).drop(columns="grade").assign(x=lambda f: special.logit(f.pop("predicted_pd")))
    fitted = baselcli.fit_pd(frame, target="bad", features="x").model
    model = baselcli.calibrate(
        fitted, frame, master_scale=write("s.csv", "grade,pd,below\nA,0.0003,0.02\nB,0.05,\n")
    ).model
    scored = baselcli.score(frame, model=model).frame
    assert validate(frame, model=fitted).verdict == "green"
    if via == "report":
        found = baselcli.report(model, frame, output=tmp_path / "r.html")
    else:
        found = validate(
            scored, **{"model": {"model": model}, "scored table": {}}.get(via, {"model": model, "grade": "grade"})
        )
        best = found.grades[0]
        assert (best.pd, best.mean_score, best.light) == (
            0.0003,
            approx(scored.predicted_pd[scored.grade == "A"].mean()),
            "red",
        )
    assert found.verdict == "red"
    assert "In grade A, the PD of 0.03%" in found.reasons[0]


def test_sampling_weights_are_allowed_for_in_every_test():
    found = [validate(undersampled(seed), weight="w", sampling_weights=True, buckets=10) for seed in range(100)]
    assert sum(result.verdict == "green" for result in found) >= 85
    assert not any(result.verdict == "red" for result in found)
    assert np.mean([result.auc_std_error for result in found]) == approx(
        np.std([result.auc for result in found]), rel=0.2
    )
    for name in ("jeffreys", "hosmer_lemeshow", "spiegelhalter"):
        assert sum(result.tests[name].p_value < 0.05 for result in found) <= 11, name
    assert warning_codes(validate(undersampled(0), weight="w")) == ["weights_look_sampled"]
    assert not found[0].warnings


def test_clusters_restore_the_level_of_the_tests_on_monthly_cohorts():
    found = [validate(monthly_cohorts(seed), cluster="account", buckets=10) for seed in range(60)]
    assert sum(result.verdict == "green" for result in found) >= 48
    assert not any(result.verdict == "red" for result in found)
    assert np.mean([result.auc_std_error for result in found]) == approx(
        np.std([result.auc for result in found]), rel=0.25
    )
    assert sum(result.tests["jeffreys"].p_value < 0.05 for result in found) <= 7
    assert "--cluster account" in text_of(validate(monthly_cohorts(0)), "repeated_accounts")
    assert not validate(monthly_cohorts(0), cluster="none").warnings
    assert not found[0].warnings


@pytest.mark.parametrize("memory", ["64KB", "1GB"])
def test_copies_of_a_row_in_one_cluster_add_no_information(memory):
    frame = book(3, n=4000).assign(
        account=lambda f: f.index, rival=lambda f: f.predicted_pd.sample(frac=1, random_state=0).to_numpy()
    )
    copies = pd.concat([frame] * 4).sample(frac=1, random_state=1)
    once, often = validate(frame), validate(copies, cluster="account", memory=memory)
    assert often.design_effect == approx(4, rel=0.01)
    assert (often.auc_std_error, often.tests["jeffreys"].p_value) == approx(
        (once.auc_std_error, once.tests["jeffreys"].p_value), rel=0.02
    )
    paired = [
        baselcli.validate_compare(data, target="bad", score="predicted_pd,rival", **options).models[1].statistic
        for data, options in ((frame, {}), (copies, {"cluster": "account", "memory": memory}))
    ]
    assert paired[1] == approx(paired[0], rel=0.02)


def test_the_auc_of_a_holdout_is_compared_with_both_errors():
    def holdout(seed):
        frame = book(seed, n=16_000).assign(x=lambda f: special.logit(f.pop("predicted_pd")))
        return validate(frame[4000:], model=baselcli.fit_pd(frame[:4000], target="bad", features="x").model).tests

    found = [holdout(seed) for seed in range(40)]
    assert sum(result["auc_difference"].p_value < 0.05 for result in found) <= 4
    spreads = [np.std([result[name].statistic for result in found]) for name in ("auc_difference", "auc_decline")]
    assert spreads == approx([1, 2], rel=0.25)


def validate_lgd(frame, **options):
    return baselcli.validate_lgd(frame, target="lgd", threads=1, **options)


def test_true_lgds_are_mostly_green_and_low_ones_are_not():
    found = Counter(validate_lgd(workouts(seed)).verdict for seed in range(100))
    assert found["green"] >= 85
    assert found["red"] <= 2
    assert [validate_lgd(workouts(0, shift=shift)).verdict for shift in (-0.05, 0.03, 0.09)] == [
        "green",
        "amber",
        "red",
    ]
    assert validate_lgd(workouts(0, shift=-0.09), two_sided=True).verdict == "red"


def test_lgds_in_the_wrong_order_are_red_even_within_one_segment():
    frame = workouts(0).assign(predicted_lgd=lambda f: 0.59 - 0.08 * f.lgd)
    found = validate_lgd(frame)
    assert (found.verdict, found.gauc) == ("red", None)
    assert "reversed" in " ".join(found.reasons)
    assert validate_lgd(frame.assign(predicted_lgd=0.6)).verdict is None


def test_large_exposures_that_are_under_predicted_are_found():
    frame = workouts(1)
    large = frame.ead > frame.ead.quantile(0.95)
    frame["lgd"] = frame.lgd.mask(large, frame.predicted_lgd + 0.45).mask(~large, frame.lgd - 0.024)
    found = validate_lgd(frame)
    assert (found.tests["back_test"].light, found.tests["weighted_back_test"].light, found.verdict) == (
        "green",
        "red",
        "red",
    )


def test_a_downturn_lgd_below_the_realised_one_is_red():
    frame = workouts(2)
    assert validate_lgd(frame.assign(downturn_lgd=frame.predicted_lgd + 0.1)).verdict == "green"
    found = validate_lgd(frame.assign(downturn_lgd=frame.predicted_lgd - 0.03))
    assert found.verdict == "red"
    assert "downturn LGD" in found.reasons[0]
    model = baselcli.calibrate(
        baselcli.fit_lgd(frame, target="lgd", features="predicted_lgd").model, frame, stressed_lgd=0.5
    ).model
    assert validate_lgd(frame, model=model).mean_downturn == approx(0.5)


def test_the_lgd_tests_allow_for_clusters():
    frame = workouts(3, n=500).assign(obligor=lambda f: f.index)
    once, often = validate_lgd(frame), validate_lgd(pd.concat([frame] * 3), cluster="obligor")
    for name in ("back_test", "weighted_back_test"):
        assert often.tests[name].statistic == approx(once.tests[name].statistic, rel=0.02)
    assert often.gauc_std_error == approx(once.gauc_std_error, rel=0.02)


@pytest.mark.parametrize("factor", [0.05, 8])
def test_a_challenger_that_ranks_better_does_not_win_at_the_wrong_level(factor):
    frame = book(4)
    noisy = special.expit(
        0.6 * special.logit(frame.predicted_pd) + 0.5 * np.random.default_rng(0).normal(size=len(frame))
    )
    frame = frame.assign(
        champion=noisy * frame.bad.mean() / noisy.mean(), wrong=np.minimum(factor * frame.predicted_pd, 1)
    )
    found = baselcli.validate_compare(frame, target="bad", score="champion,wrong")
    assert found.winner is None
    assert "worse calibrated" in found.conclusion
    assert found.models[1].statistic > 3
    assert baselcli.validate_compare(frame, target="bad", score="champion,predicted_pd").winner == "predicted_pd"


def test_of_two_equal_rankings_only_a_red_calibration_decides():
    frame = book(5).assign(low=lambda f: f.predicted_pd / 20, prudent=lambda f: 1.3 * f.predicted_pd.clip(upper=0.7))
    assert baselcli.validate_compare(frame, target="bad", score="low,predicted_pd").winner == "predicted_pd"
    assert baselcli.validate_compare(frame, target="bad", score="prudent,predicted_pd").winner is None


def test_the_better_of_two_models_of_the_other_event_wins(loans):
    loans["paid"] = 1 - loans.bad
    models = [
        baselcli.fit_pd(loans, target="paid", event=0, features=features, select="none").model
        for features in ("noise", "ltv,income")
    ]
    found = baselcli.validate_compare(loans, target="paid", model=models)
    assert found.models[1].auc > 0.7
    assert found.winner == found.models[1].model


def test_dates_are_grouped_into_periods_which_count_in_the_verdict():
    frame = book(6).assign(
        day=lambda f: (pd.Timestamp("2019-01-01") + pd.to_timedelta(f.index % 1095, "D")).astype(str)
    )
    frame["predicted_pd"] *= np.where(frame.day.between("2020-04", "2020-07"), 0.1, 1)
    found = validate(frame, date="day")
    assert [period.segment for period in found.periods][4:6] == ["2020Q1", "2020Q2"]
    assert len(found.periods) == 12
    assert found.verdict == "red"
    assert "In 2020Q2" in found.reasons[0]
    yearly = validate(frame, date="day", frequency="year").periods
    assert [period.defaults for period in yearly] == frame.groupby(frame.day.str[:4]).bad.sum().tolist()
