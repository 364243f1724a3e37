import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit

import baselcli
from tests.lifetime.books import FIT, loan_months
from tests.notices import codes, text_of, warning_codes

MGUS = {"id": "id", "age": "period", "features": "age,male,mspike,unemp", "age_form": "linear,log"}


@pytest.fixture(scope="module")
def mgus(reference):
    spells = pd.read_csv(reference("expected/lifetime/mgus2_spells.csv")).dropna().query("exit > entry")
    monthly = spells.loc[spells.index.repeat(spells.exit - spells.entry)]
    monthly = monthly.assign(period=monthly.entry + 1 + monthly.groupby("id").cumcount())
    monthly = monthly.assign(
        event=monthly.event * (monthly.period == monthly.exit), year=monthly.start_year + (monthly.period - 1) // 12
    ).merge(pd.read_csv(reference("expected/lifetime/us_unemployment.csv")))
    return {"yearly": pd.read_csv(reference("expected/lifetime/mgus2_panel_yearly.csv")), "monthly": monthly}


def assert_equal_to_r(found, expected, errors):
    clusters = expected.get(errors.replace("se_cluster", "clusters")) if "cluster" in errors else None
    factor = np.sqrt(clusters / (clusters - 1)) if clusters else 1
    assert (found.n, found.clusters, found.log_likelihood) == (expected["rows"], clusters, approx(expected["loglik"]))
    assert [coefficient.estimate for coefficient in found.coefficients.values()] == approx(
        list(expected["coef"].values()), rel=1e-6
    )
    found_errors = [coefficient.std_error / factor for coefficient in found.coefficients.values()]
    assert found_errors == approx(list(expected[errors].values()), rel=1e-6)


@pytest.mark.parametrize("link", ["logit", "cloglog", "probit"])
@pytest.mark.parametrize(
    ("rows", "cluster", "errors"),
    [
        ("yearly", "none", "se_expected"),
        ("yearly", "year", "se_cluster_year"),
        ("monthly", None, "se_cluster_id"),
    ],
)
def test_fits_equal_r(reference, mgus, link, rows, cluster, errors):
    expected = reference("expected/lifetime/mgus2_hazard.json")[rows]
    with_prepayment = link == "logit" and cluster != "year"
    result = baselcli.lifetime_fit(
        mgus[rows], **MGUS, link=link, cluster=cluster, censor_prepayment=not with_prepayment
    )
    assert_equal_to_r(result, expected[f"default_{link}"], errors)
    assert result.drivers == ["unemp"]
    if with_prepayment:
        assert_equal_to_r(result.prepayment, expected["prepay_logit_given_no_default"], errors)


def test_age_bands_equal_r(reference, mgus):
    expected = reference("expected/lifetime/mgus2_hazard.json")["yearly"]["default_logit_age_bands"]
    options = MGUS | {"age_form": "bands", "age_edges": "3,6,11"}
    assert_equal_to_r(baselcli.lifetime_fit(mgus["yearly"], **options), expected, "se_cluster_id")


def test_a_band_for_each_age_gives_the_observed_curves(panel):
    rows = panel.assign(age=(panel.age + 23) // 24, id=range(len(panel)))
    result = baselcli.lifetime_fit(rows, id="id", age="age", features="none", age_edges="2,3,4", link="cloglog")
    observed = baselcli.lifetime_curves(rows).frame
    assert result.curve.predicted_cumulative_pd == approx(observed.cumulative_pd.tolist())
    assert result.curve.predicted_cumulative_prepaid == approx(observed.cumulative_prepaid.tolist())
    assert warning_codes(result)[0] == "one_row_per_loan"


def test_the_true_hazards_are_recovered_and_the_file_gives_them_back(panel, cli, write):
    data = write("months.parquet", panel)
    fit = cli("lifetime fit --id id --age age --age-form log --json -o m.yaml --memory 2MB", data).json
    truth = {"intercept": -6.6, "log(age)": 0.3, "score": -0.7, "jobless": 0.15}
    assert list(fit["coefficients"]) == list(truth) and set(fit["dropped"]) == {"period", "vintage"}
    for name, found in fit["coefficients"].items():
        assert abs(found["estimate"] - truth[name]) < 3 * found["std_error"]
    model = baselcli.load_model("m.yaml")
    assert (model.drivers, model.ages, fit["warnings"]) == ({"jobless": approx(panel.jobless.mean())}, (1, 95), [])
    own = baselcli.validate_lifetime(data, model=model)
    assert (own.ratio, own.expected_prepaid) == (approx(1), approx(own.prepaid, rel=2e-3)) and own.is_development


def test_weights_equal_repeated_rows_and_age_can_be_named_as_a_feature(panel):
    rows = panel[panel.id < 900]
    repeated = pd.concat([rows, rows[rows.id % 2 == 0].assign(id=lambda frame: frame.id + 9000)])
    weighted = baselcli.lifetime_fit(rows.assign(w=2 - rows.id % 2), **FIT, weight="w", cluster="none")
    plain = baselcli.lifetime_fit(repeated, id="id", age="age", features="age,score,jobless", log="age", cluster="none")
    for name, found in weighted.coefficients.items():
        assert (found.estimate, found.std_error) == approx(
            (plain.coefficients[name].estimate, plain.coefficients[name].std_error)
        )


@pytest.mark.parametrize(("option", "columns"), [("jobless,vintage", ["jobless", "vintage"]), ("none", [])])
def test_prepayment_has_its_own_features_on_the_rows_that_do_not_default(panel, option, columns):
    rows = panel[panel.id < 900].assign(log_age=lambda frame: np.log(frame.age))
    result = baselcli.lifetime_fit(rows, **FIT, prepayment_features=option)
    survivors = rows[rows.event != 1]
    expected = sm.Logit(survivors.event == 2, sm.add_constant(survivors[["log_age", *columns]])).fit(disp=0)
    coefficients = result.prepayment.coefficients
    assert list(result.coefficients) == ["intercept", "log(age)", "score", "jobless"]
    assert list(coefficients) == ["intercept", "log(age)", *columns]
    assert [coefficient.estimate for coefficient in coefficients.values()] == approx(expected.params.tolist())


def test_arrears_and_the_calendar_are_no_candidates_and_draw_warnings_if_named(panel):
    rng = np.random.default_rng(0)
    rows = panel[panel.id < 900].assign(year=lambda frame: frame.period.str[:4].astype(int))
    rows = rows.assign(dpd=30 * (rng.random(len(rows)) < 0.05 + 0.5 * (rows.event == 1)))
    options = {"id": "id", "age": "age", "censor_prepayment": True}
    assert {"dpd", "year", "vintage"} <= set(baselcli.lifetime_fit(rows, **options).dropped)
    named = baselcli.lifetime_fit(rows, **options, age_form="log", features="dpd,year,vintage")
    assert text_of(named, "arrears_as_driver").startswith("dpd ")
    assert text_of(named, "age_period_cohort_confounded").startswith("age, vintage and year ")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda rows: pd.concat([rows, rows[:1]]), {}, "same id and age"),
        (lambda rows: rows.assign(event=rows.event.where(rows.age != 3, 1)), {}, "No row may follow one"),
        (lambda rows: rows.assign(event=rows.event * 2), {}, "an event is 0"),
        (lambda rows: rows.assign(event=0), {}, "no defaults"),
        (lambda rows: rows.assign(age=rows.age - 1), {}, "starts at 0"),
        (lambda rows: rows, {"age_form": "bands", "age_edges": "500"}, "from 500 to inf has no default"),
    ],
)
def test_rows_that_cannot_be_are_refused(panel, change, options, message):
    with pytest.raises(baselcli.InputError, match=message):
        baselcli.lifetime_fit(change(panel[panel.id < 400]), **FIT | options)


@pytest.mark.parametrize(
    "command",
    [
        "score rows.csv --model true.yaml",
        "validate pd rows.csv --target event --model true.yaml",
        "calibrate true.yaml rows.csv --mean-pd 0.02 -o out.yaml",
        "export true.yaml --to sql -o out.sql",
        "stress loans rows.csv --model true.yaml --shock jobless=+1",
    ],
)
def test_commands_for_one_period_refuse_a_lifetime_model(cli, write, panel, true_model, command):
    write("rows.csv", panel[:50])
    assert "`kind: lifetime`, which this command does not take" in cli(command, status=2).err


def test_validation_sums_equal_those_of_pandas(panel, true_model):
    result = baselcli.validate_lifetime(panel, model=true_model, memory="2MB")
    rows = panel.assign(pd=expit(-6.6 + 0.3 * np.log(panel.age) - 0.7 * panel.score + 0.15 * panel.jobless))
    for groups, key in ((result.segments, rows.vintage), (result.years, rows.period.str[:4])):
        assert [group.expected_defaults for group in groups] == approx(rows.groupby(key).pd.sum().tolist())
    curves = baselcli.lifetime_curves(panel, by="vintage").curves
    assert [segment.observed_cumulative_pd for segment in result.segments] == approx(
        [segment.cumulative_pd for segment in curves]
    )
    assert (result.verdict, result.warnings, result.is_development) == ("green", (), None)


def test_a_true_model_is_rarely_rejected_and_a_wrong_one_is_in_either_direction(true_model):
    def verdict(seed, factor=1.0, **size):
        return baselcli.validate_lifetime(loan_months(seed, **size, factor=factor), model=true_model, threads=1).verdict

    found = [verdict(seed, loans=1500, months=14) for seed in range(25)]
    assert found.count("green") >= 21 and "red" not in found
    assert (verdict(0, 1.5), verdict(0, 0.6), verdict(0, 8), verdict(0, loans=20, months=6)) == (
        "amber",
        "amber",
        "red",
        None,
    )


def test_a_wrong_vintage_is_named_and_ages_beyond_the_fit_are_counted(panel):
    model = baselcli.lifetime_fit(panel[panel.period < "2022"], **FIT).model
    later = panel[panel.period >= "2022"]
    result = baselcli.validate_lifetime(later.assign(score=later.score + 2.5 * (later.vintage == 2021)), model=model)
    assert "in vintage 2021" in result.reasons[0]
    assert "ages_beyond_model" in codes(result)
