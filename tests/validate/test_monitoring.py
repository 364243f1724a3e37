"""Comparing, stability, migration, change control and the walk through time."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.special import expit, ndtr, ndtri

import baselcli
from baselcli.validate import Verdict
from tests.notices import codes, text_of, warning_codes


def test_the_paired_delong_test_agrees_with_its_covariance_form(loans):
    frame = loans.assign(
        a=expit(loans.ltv + loans.noise).round(2), b=expit(loans.ltv), c=expit(loans.ltv + 0.001 * loans.noise)
    )
    found, bad = baselcli.validate_compare(frame, target="bad", score="a,b"), frame.bad == 1
    pairs = np.array(
        [(np.sign(frame[name][bad].to_numpy()[:, None] - frame[name][~bad].to_numpy()) + 1) / 2 for name in "ab"]
    )
    covariance, contrast = (
        np.cov(pairs.mean(axis=2)) / bad.sum() + np.cov(pairs.mean(axis=1)) / (~bad).sum(),
        np.array([-1, 1]),
    )
    assert found.models[1].statistic == approx(
        contrast @ pairs.mean(axis=(1, 2)) / np.sqrt(contrast @ covariance @ contrast)
    )
    assert (found.winner, baselcli.validate_compare(frame, target="bad", score="b,a").winner) == ("b", "b")
    close = baselcli.validate_compare(frame, target="bad", score="b,c")
    assert close.winner is None
    assert "noise" in close.conclusion


def test_lgd_models_are_compared_on_the_same_rows(loans):
    frame = loans.assign(a=0.4, b=(0.5 * loans.ltv).where(loans.index > 9))
    found, both = baselcli.validate_compare(frame, target="lgd", score="a,b"), frame[10:]
    assert found.n == len(both)
    assert found.models[1].p_value == approx(
        stats.ttest_rel((both.lgd - both.a) ** 2, (both.lgd - both.b) ** 2).pvalue, rel=1e-06, abs=0
    )


def psi(base, current):
    shares = (
        pd.concat([pd.Series(sample).value_counts(normalize=True) for sample in (base, current)], axis=1)
        .fillna(0.0001)
        .to_numpy()
    )
    return ((shares[:, 1] - shares[:, 0]) * np.log(shares[:, 1] / shares[:, 0])).sum()


def test_psi_counts_missing_values_new_levels_and_rare_flags(cli, loans, write):
    base = loans.assign(flag=(loans.noise > -2).astype(int)).drop(columns=["bad", "lgd"])
    current = base.assign(
        income=1.3 * base.income.where(base.index % 4 > 0),
        job=base.job.replace("trader", "pilot"),
        flag=(loans.noise > 0).astype(int),
    )
    outcome = cli(
        "validate stability --json --require max_psi<0.25", write("a.csv", base), write("b.parquet", current), status=3
    )
    edges = base.income.quantile(np.arange(1, 10) / 10)
    incomes = [
        np.where(column.isna(), -1, np.digitize(column, edges, right=True)) for column in (base.income, current.income)
    ]
    expected = {
        "income": psi(*incomes),
        "job": psi(base.job.fillna(""), current.job.fillna("")),
        "flag": psi(base.flag, current.flag),
    }
    assert outcome.json["psi"] == approx(expected | {"ltv": 0, "noise": 0, "ead": 0})
    assert "empty_psi_bin" in codes(outcome)


def test_stability_of_a_models_score_needs_no_outcomes(loans):
    model, rows = baselcli.fit_pd(loans, target="bad", features="ltv,job").model, loans[["ltv", "job"]]
    found = baselcli.validate_stability(rows, rows.assign(ltv=rows.ltv + 0.3), model=model)
    assert found.lights == {"predicted_pd": "red", "ltv": "red", "job": "green"}


def test_the_migration_matrix_keeps_defaults_and_leavers_in_its_rows():
    rng, scale = np.random.default_rng(0), ["AAA", "AA", "A", "BBB"]
    base, current = (
        pd.DataFrame({"id": ids, "grade": rng.choice([*scale, "D"], 500)}) for ids in (range(500), range(50, 550))
    )
    found = baselcli.validate_migration(base, current, id="id", default_grade="D")
    both = base.merge(current, on="id", how="left").fillna("left")
    expected = pd.crosstab(both.grade_x, both.grade_y).reindex(
        index=scale, columns=[*scale, "D", "unrated", "left"], fill_value=0
    )
    assert (found.grades, found.counts, found.new) == (scale, expected.to_numpy().tolist(), 50)
    assert found.downgrade_share == approx(np.triu(expected.iloc[:, :4], 1).sum() / expected.to_numpy().sum())


def test_diff_names_each_change_and_its_effect(cli, pd_model, write):
    new = write("new.yaml", pd_model.read_text().replace("0.10819", "0.12").replace("VAR4", "VAR5"))
    data = write("f.csv", "VAR2,VAR3,VAR4,VAR5,predicted_lgd,ead\n20,42,3,3,0.5,100\n")
    found = cli("validate diff --json", pd_model, new, data).json
    changes = {change["what"]: (change["old"], change["new"]) for change in found["changes"]}
    assert changes["terms.VAR3.coefficient"] == (0.10819, 0.12)
    assert changes["terms.VAR5.coefficient"] == (None, -1.557)
    assert len(changes) == 5
    assert (found["impact"]["expected_loss_old"], found["impact"]["mean_new"]) == approx(
        (50 * 0.236273447, expit(1.8538 - 2.9 + 5.04 - 4.671))
    )
    assert "same model" in cli("validate diff --require changed==0", pd_model, pd_model).out


@pytest.fixture
def years(loans):
    return loans.assign(month=[f"{2015 + row % 5}-{'06' if row % 2 else '12'}" for row in range(len(loans))])


def walk(frame, **options):
    return baselcli.validate_walk_forward(frame, **{"date": "month", "target": "bad"} | options)


def test_walk_forward_cannot_see_an_outcome_whose_window_is_open(years):
    # 2018 opens in June. The window of June 2017 has closed by then, and that of December 2017 has not.
    def refit_for_2018(frame):
        result = walk(frame)
        at = [step.period for step in result.steps].index("2018")
        return result.steps[at].fitted_on, {term: path[at] for term, path in result.coefficients.items() if path[at]}

    def spoilt(rows):
        return years.assign(bad=years.bad.mask(rows, 1 - years.bad), income=years.income.mask(rows, 5 * years.income))

    known = years[years.month <= "2017-06"]
    direct = baselcli.fit_pd(known, target="bad")
    assert refit_for_2018(years) == refit_for_2018(spoilt(years.month >= "2017-12"))
    assert refit_for_2018(years) == (
        len(known),
        approx({term: coefficient.estimate for term, coefficient in direct.coefficients.items()}),
    )
    assert refit_for_2018(years) != refit_for_2018(spoilt(years.month == "2017-06"))


def test_walk_forward_finds_an_effect_that_reverses(years):
    effect = np.where(years.month < "2016", 1.5, -1.5)
    years["bad"] = np.random.default_rng(0).random(len(years)) < expit(effect * years.noise + 3 * years.ltv - 3)
    model = baselcli.fit_pd(years, target="bad", features="noise,ltv", select="none").model
    found = walk(years, model=model)
    assert found.sign_changes == ["noise"]
    assert (found.stability["noise"].light, found.stability["ltv"].light) == ("red", "green")
    assert found.steps[-1].refitted["auc"] > 0.7 > 0.5 > found.steps[-1].frozen["auc"]


def test_walk_forward_refits_an_lgd_spec_file(years, write):
    found = walk(
        years, target=None, fit_spec=write("s.yaml", "target: lgd\nmethod: tobit\nfeatures: [ltv]\noutput: m.yaml\n")
    )
    model = baselcli.fit_lgd(years[years.month <= "2017-06"], target="lgd", method="tobit", features="ltv").model
    assert (found.kind, found.window) == ("lgd", 24)
    assert found.steps[-1].refitted["mse"] == approx(
        baselcli.validate_lgd(years[years.month > "2019"], target="lgd", model=model).mse
    )


def with_default_dates(frame, window):
    waits = np.random.default_rng(0).integers(1, window + 1, len(frame))
    dates = [str(pd.Period(month, "M") + wait) for month, wait in zip(frame.month, waits, strict=True)]
    return frame.assign(default_date=np.where(frame.bad == 1, dates, None))


@pytest.mark.parametrize("window", [6, 12, 36])
def test_walk_forward_takes_the_window_that_the_default_dates_show(years, window):
    found = walk(with_default_dates(years, window))
    closed = pd.PeriodIndex(years.month, freq="M") + window <= pd.Period("2019-06", "M")
    assert (found.window, found.steps[-1].fitted_on) == (window, closed.sum())


def test_walk_forward_warns_of_a_window_that_lets_it_see_the_future(years):
    assert "window_sees_future" in warning_codes(walk(with_default_dates(years, 36), window=35))
    assert "window_sees_future" not in codes(walk(with_default_dates(years, 36), window=36))


def test_walk_forward_says_that_a_calibration_is_not_applied(years):
    model = baselcli.fit_pd(years, target="bad", features="ltv").model
    calibrated = baselcli.calibrate(model, years, mean_pd=0.02).model
    assert "calibration_not_refitted" in warning_codes(walk(years, model=calibrated))
    assert not walk(years, model=model).warnings


def test_walk_forward_is_mostly_green_on_a_steady_book_and_red_on_a_break():
    def found(seed, last_year=0):
        rng, year = np.random.default_rng(seed), np.repeat(np.arange(2015, 2020), 2000)
        x = rng.normal(size=len(year))
        bad = rng.random(len(year)) < expit(-3 + 1.2 * x + last_year * (year == 2019))
        return walk(pd.DataFrame({"month": [f"{number}-12" for number in year], "x": x, "bad": bad}), threads=1)

    assert [found(seed).verdict for seed in range(25)].count("green") >= 20
    broken = found(0, last_year=2)
    assert (broken.verdict, broken.steps[-1].direction) == ("red", "too low")
    assert "in 2019" in broken.reasons[0]


def test_compare_refuses_points_with_advice_that_can_be_followed(loans):
    with pytest.raises(baselcli.InputError, match="`validate pd --higher-is"):
        baselcli.validate_compare(loans.assign(a=0.1, b=700), target="bad", score="a,b")


def test_compare_leaves_out_the_loans_that_are_in_default_already(loans):
    performing = loans.assign(a=expit(loans.ltv - 2), b=expit(loans.noise / 9 - 2))
    frame = pd.concat([performing, performing[:200].assign(loan_id=None, a=1.0, bad=1)])
    found = baselcli.validate_compare(frame, target="bad", score="b,a")
    bad = performing.bad == 1
    auc = stats.mannwhitneyu(performing.a[bad], performing.a[~bad]).statistic / (bad.sum() * (~bad).sum())
    assert (found.n, found.models[1].auc) == (len(performing), approx(auc))
    assert "200 rows" in text_of(found, "defaulted_loans_left_out")
    assert baselcli.validate_compare(frame, target="bad", score="b,a", include_defaulted=True).n == len(frame)


@pytest.mark.parametrize(("open_share", "direction"), [(0.49, "prudent"), (0.51, None)])
def test_compare_calls_no_lgd_prudent_while_most_workouts_are_open(loans, open_share, direction):
    frame = loans.assign(high=0.6, low=0.2, resolved=loans.index >= open_share * len(loans))
    found = baselcli.validate_compare(frame, target="lgd", score="high,low")
    assert [model.direction for model in found.models] == [direction, "too low"]
    assert "open_workouts_bias_validation" in warning_codes(found)


def test_walk_forward_does_not_assess_a_year_of_open_workouts(years):
    # In 2019 only the workouts that lost little have ended.
    frame = years.assign(resolved=(years.month < "2019") | (years.lgd < 0.2))[["month", "ltv", "lgd", "resolved"]]
    found = walk(frame, target="lgd", two_sided=True)
    assert (found.steps[-1].direction, found.verdict != "red") == (None, True)
    assert "2019" in text_of(found, "periods_with_open_workouts")


def yearly_book(seed, rho=0.0, growth=1.0):
    """Ten years of loans whose PD is 3% on average, and is multiplied by `growth` each year."""
    rng, year = np.random.default_rng(seed), np.repeat(np.arange(10), 2000)
    x = rng.normal(size=len(year))
    pds = np.minimum(expit(-4 + 1.1 * x) * growth**year, 0.999)
    pds = ndtr((ndtri(pds) + np.sqrt(rho) * rng.normal(size=10)[year]) / np.sqrt(1 - rho))
    return pd.DataFrame({"month": [f"{2010 + n}-12" for n in year], "x": x, "bad": rng.random(len(year)) < pds})


def level_light(result):
    return Verdict.of(finding for finding in result.findings if finding.code.endswith("_level")).light


def test_walk_forward_over_a_long_run_allows_for_good_and_bad_years():
    assert [level_light(walk(yearly_book(seed, rho=0.05), threads=1)) for seed in range(10)].count("green") >= 7


def test_walk_forward_states_once_a_level_that_is_too_low_year_after_year():
    found = walk(yearly_book(0, growth=1.2))
    [on_level] = [finding for finding in found.findings if finding.code.endswith("_level")]
    assert (on_level.light, on_level.code) == ("red", "overall_level")


def test_walk_forward_gives_a_warning_of_several_refits_once_with_the_flag_of_the_fit(years, write):
    found = walk(years, fit_spec=write("s.yaml", "features: [ltv]\nsign: {ltv: '-'}\n"))
    assert warning_codes(found).count("wrong_sign") == 1
    assert text_of(found, "wrong_sign").startswith("2019 (likewise 2016, 2017, 2018): ")
    assert "`fit-pd --wrong-sign remove`" in text_of(found, "wrong_sign")
