from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from baselcli.fit import LGD_METHODS
from baselcli.model import model_text
from tests.notices import codes, text_of, warning_codes

ROOT = Path(__file__).parents[2]
PD_METHODS = {
    "logit": {},
    "scorecard": {"bin": True},
    "firth": {"penalty": "firth"},
    "smooth": {"bin": True, "penalty": "smooth", "whole_points": True},
}
SAMPLES = [{}, {"weight": "w"}, {"weight": "w", "sampling_weights": True}, {"weight": "w", "cluster": "branch"}]


@pytest.fixture
def book(loans):
    rng, loans = np.random.default_rng(1), loans[:1200].copy()
    loans.loc[:11, "job"] = ["poet", "pilot", "diver"] * 4
    return loans.assign(w=rng.integers(0, 8, len(loans)) / 2, branch=rng.integers(0, 60, len(loans)))


@pytest.fixture
def panel():
    rng, periods = np.random.default_rng(2), pd.period_range("2010Q1", periods=30, freq="Q").astype(str)
    frame = pd.MultiIndex.from_product([list("abcdef"), periods], names=["region", "period"]).to_frame(index=False)
    frame = frame.assign(u=rng.normal(6, 1, len(frame)), hpi=rng.lognormal(5, 0.05, len(frame)))
    frame["accounts"] = rng.integers(100, 400, len(frame))
    frame["rate"] = rng.binomial(frame.accounts, expit(0.4 * frame.u - 7)) / frame.accounts
    return frame.assign(coast=frame.region < "c").drop([7, 50])


def assert_agrees(model, data):
    found = baselcli.validate_replicate(model, data)
    assert (found.agrees, found.edited, found.warnings) == (True, [], ())
    assert found.fingerprint_matches
    assert found.n == found.fitted_n
    assert found.largest_difference < 1e-5
    assert all(pair.std_error for pair in found.coefficients.values())
    return found


def edited(model, write, old, new):
    """The first place in the file is the model's own, and the record comes after it."""
    assert str(old) in model_text(model)
    return write("edited.yaml", model_text(model).replace(str(old), str(new), 1))


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
@pytest.mark.parametrize("method", [*PD_METHODS, *LGD_METHODS])
def test_every_method_replicates_under_every_kind_of_sample(book, method, sample):
    options = {"features": "ltv,income,job", "select": "none", **sample}
    if method in LGD_METHODS:
        model = baselcli.fit_lgd(book, target="lgd", method=method, smearing="transform" in method, **options).model
    else:
        model = baselcli.fit_pd(book, target="bad", **PD_METHODS[method], **options).model
    assert_agrees(model, book)


def test_transforms_interactions_codes_and_another_event_replicate(book):
    book = book.assign(ltv=book.ltv.mask(book.index % 9 == 0, 9999), bad=book.bad.mask(book.index % 50 == 0))
    shaping = {"log": "income", "square": "ltv", "cap": "ltv=1.1", "interact": "job*ltv", "missing_indicator": "all"}
    options = {"target": "bad", "event": "0", "features": "ltv,income,job", "select": "none"}
    assert_agrees(baselcli.fit_pd(book, na="ltv=9999", rare=0.02, **shaping, **options).model, book)
    assert_agrees(baselcli.fit_pd(book, special="ltv=9999", **options).model, book)
    assert_agrees(baselcli.fit_pd(book, bin=True, special="ltv=9999", smoothing=0, **options).model, book)


@pytest.mark.parametrize(
    ("method", "workouts"), [("tobit", {}), ("two-stage", {"include_open": True}), ("linear", {"projected": True})]
)
def test_recoveries_in_percent_and_open_workouts_replicate(book, method, workouts):
    book = book.assign(recovery=100 * (1 - book.lgd), resolved=book.index % 4 > 0, projected_lgd=0.9 * book.lgd)
    model = baselcli.fit_lgd(book, target="recovery", unit="percent", features="ltv", method=method, **workouts).model
    assert assert_agrees(model, book).n == (1200 if workouts else 900)


def test_classes_that_are_separated_replicate_under_firths_penalty(book):
    book = book.assign(flag=book.bad * (book.index % 3 == 0))
    assert_agrees(baselcli.fit_pd(book, target="bad", features="ltv,flag", penalty="firth").model, book)


def test_a_calibration_does_not_reweigh_the_rows(book):
    model = baselcli.fit_pd(book, target="bad", features="ltv").model
    found = assert_agrees(baselcli.calibrate(model, book, non_default_share=0.1, grades=4).model, book)
    assert "calibration_not_replicated" in codes(found)


@pytest.mark.parametrize("link", ["identity", "log", "logit", "fractional"])
@pytest.mark.parametrize(
    "options",
    [
        {"features": "u,hpi_growth2_lag1,rate_lag1", "weight": "accounts"},
        {"features": "u,u_change,u_lag1,hpi", "vary": "hpi", "segment": "coast"},
    ],
    ids=["lags", "slopes"],
)
def test_a_stress_model_replicates_with_each_link(panel, link, options):
    model = baselcli.stress_fit(panel, section="region", period="period", target="rate", link=link, **options).model
    assert {"u: Driscoll-Kraay error", "u: clustered error"} <= set(assert_agrees(model, panel).figures)


def test_one_series_and_a_section_without_defaults_replicate(panel):
    options = {"period": "period", "target": "rate", "features": "u", "link": "fractional"}
    national = panel[panel.region == "a"]
    assert_agrees(baselcli.stress_fit(national, **options).model, national)
    panel.loc[panel.region == "b", "rate"] = 0
    assert_agrees(baselcli.stress_fit(panel, section="region", **options).model, panel)


@pytest.mark.parametrize("without_defaults", [["a"], ["c"], ["a", "b"]])
@pytest.mark.parametrize("scale", [1, 1.37, 0.011])
def test_sections_without_defaults_replicate_wherever_they_stand_and_whatever_the_rounding(
    panel, without_defaults, scale
):
    panel["rate"] = panel.rate.where(~panel.region.isin(without_defaults), 0) * scale
    options = {"section": "region", "period": "period", "target": "rate", "features": "u", "link": "fractional"}
    assert_agrees(baselcli.stress_fit(panel, **options).model, panel)


@pytest.mark.parametrize("path", sorted((ROOT / "tests/model/format_1").glob("*.yaml")), ids=lambda path: path.stem)
def test_files_of_the_first_release_replicate_on_the_sample_data(path):
    data = {"pd": "loans", "lgd": "workouts", "stress": "panel"}[baselcli.load_model(path).kind]
    assert baselcli.validate_replicate(path, ROOT / f"sample_data/{data}.csv").agrees


def test_an_edited_coefficient_is_named_and_fails_a_gate(book, write, cli):
    data = write("book.csv", book)
    model = baselcli.fit_pd(data, target="bad", features="ltv,income,job", select="none").model
    slope = model.terms[0].coefficient
    path = edited(model, write, slope, slope + 0.01)
    found = cli("validate replicate --json --require agrees==true", path, data, status=3).json
    assert (found["agrees"], found["edited"], found["differing"]) == (False, ["ltv"], ["ltv"])
    assert found["fingerprint_matches"]
    assert found["largest_difference"] == approx(0.01, rel=1e-4)
    shown = cli("validate replicate", path, data)
    assert "edited" in shown.out
    assert "Edited since the fit: ltv." in shown.err


def test_edits_to_levels_small_slopes_and_whole_terms_are_named(book, write):
    model = baselcli.fit_pd(book, target="bad", features="ltv,income,job", select="none").model
    _, income, job = model.terms
    for old, new, name in [
        (income.coefficient, income.coefficient * 1.001, "income"),
        (job.levels["trader"], 0.0, "job=trader"),
        (f"pilot: {job.levels['pilot']}", "pilot: 0.25", "job=pilot"),
    ]:
        found = baselcli.validate_replicate(edited(model, write, old, new), book)
        assert (found.agrees, found.edited) == (False, [name])
    found = baselcli.validate_replicate(model.changed(terms=model.terms[1:]), book)
    assert (found.agrees, found.edited) == (False, ["ltv"])


def test_edits_beside_the_coefficients_are_named(book, panel, write):
    card = baselcli.fit_pd(book, target="bad", features="ltv,job", bin=True).model
    tobit = baselcli.fit_lgd(book, target="lgd", features="ltv", method="tobit").model
    stress = baselcli.stress_fit(panel, section="region", period="period", target="rate", features="u").model
    for model, data, old, name in [
        (card, book, card.terms[0].bands[0].value, "weight of evidence"),
        (tobit, book, tobit.sigma, "sigma"),
        (stress, panel, stress.sections["c"], "region=c"),
    ]:
        found = baselcli.validate_replicate(edited(model, write, old, 0.5), data)
        assert not found.agrees
        assert found.edited == found.differing
        assert [name in label for label in found.edited] == [True]


def test_other_data_is_told_from_the_same_rows_in_another_file(book, write):
    model = baselcli.fit_pd(write("book.csv", book), target="bad", features="ltv,job").model
    same = baselcli.validate_replicate(model, write("book.parquet", book[::-1].rename(columns=str.upper)))
    assert (same.agrees, same.fingerprint_matches, same.warnings) == (True, False, ())
    other = baselcli.validate_replicate(model, book[book.job != "trader"])
    assert (other.agrees, other.edited) == (False, [])
    assert warning_codes(other) == ["replica_differs"]
    assert "not the data of the fit" in text_of(other, "replica_differs")
    assert other.as_json()["coefficients"]["job=trader"]["replicated"] is None


def test_what_cannot_be_replicated_is_refused(book, pd_model):
    with pytest.raises(baselcli.InputError, match="records no fit"):
        baselcli.validate_replicate(pd_model, book)
    model = baselcli.fit_pd(book, target="bad", features="ltv").model
    with pytest.raises(baselcli.InputError, match="does not vary"):
        baselcli.validate_replicate(model, book.assign(w=0)[:1].assign(bad=1))
    with pytest.raises(baselcli.InputError, match="does not converge"):
        baselcli.validate_replicate(model, book.assign(bad=(book.ltv > 0.7).astype(int)))


def test_data_without_the_outcome_of_the_fit_is_refused_with_no_flag_as_the_remedy(book):
    model = baselcli.fit_pd(book, target="bad", features="ltv").model
    with pytest.raises(baselcli.InputError, match='no column "bad", which the fit read'):
        baselcli.validate_replicate(model, book.drop(columns="bad"))


def test_the_settings_of_the_fit_are_shown_as_flags_of_the_fits_command(book):
    model = baselcli.fit_lgd(book, target="lgd", features="ltv", weight="w").model
    found = baselcli.validate_replicate(model, book)
    assert "`fit-lgd --target lgd --weight w`" in text_of(found, "settings_from_model")
