import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.fit import LGD_METHODS
from baselcli.model import load_model, save_model
from tests.ead.conftest import defaults
from tests.notices import codes, text_of, warning_codes

TAIWAN = {"features": "util,limit,late", "log": "limit", "select": "none"}
TERMS = {"(Intercept)": "intercept", "util": "util", "log(limit)": "log(limit)", "late": "late"}


@pytest.fixture(scope="module")
def taiwan(reference):
    cards = pd.read_csv(reference("data/taiwan.csv")).query("default_payment_next_month == 1")
    frame = pd.DataFrame({"drawn": cards.BILL_AMT6, "limit": cards.LIMIT_BAL, "ead": cards.BILL_AMT1})
    return frame.assign(util=frame.drawn.clip(0) / frame.limit, late=(cards.PAY_6 > 0).astype(int))


@pytest.mark.parametrize(
    ("name", "factor", "method", "below"),
    [
        ("fractional_logit_clipped_ulf", "ccf", "fractional", 1),
        ("tobit_clipped_ulf", "ccf", "tobit", 1),
        ("ols_raw_ulf_below_threshold", "switch", "linear", 0.95),
        ("ols_lf", "limit", "linear", np.inf),
    ],
)
def test_the_taiwan_models_agree_with_r(reference, taiwan, name, factor, method, below):
    figures = reference("expected/lifetime/taiwan_ccf.json")
    expected, options = figures["models"][name], TAIWAN | {"factor": factor, "method": method}
    fit, errors = baselcli.fit_ead(taiwan, **options), expected.get("se") or expected["se_hc0"]
    for theirs, ours in TERMS.items():
        assert fit.coefficients[ours].estimate == approx(expected["coef"][theirs], rel=1e-6)
        assert fit.coefficients[ours].std_error == approx(errors[theirs], rel=1e-6)
    assert ("ccf_outliers" in warning_codes(fit)) == (factor == "ccf")
    if factor == "ccf":
        assert "--factor switch" in text_of(fit, "ccf_outliers")
        assert fit.moved == figures["counts"]["ulf_negative"] + figures["counts"]["ulf_above_1"]
        assert f"Moved {fit.moved:,} values of ccf" in text_of(fit, "target_clipped")
        assert "above" in text_of(fit, "total_ead_biased")
    if factor == "switch":
        near = figures["switch"]
        assert (fit.near_limit.n, fit.near_limit.mean_factor) == approx((710, near["mean_lf_at_or_above"]))

    # R's amounts are over the rows of its fit, and without the floor.
    fit = baselcli.fit_ead(taiwan[taiwan.util < below], **options)
    found = (fit.n, fit.total_actual, fit.total_before_floor, fit.rmse_before_floor)
    assert found == approx([expected[key] for key in ("n", "sum_realised_ead", "sum_predicted_ead", "rmse_ead")])


@pytest.mark.parametrize(("factor", "method"), [("switch", method) for method in LGD_METHODS] + [("limit", "tobit")])
def test_the_saved_model_scores_the_amounts_that_the_fit_reports(lines, tmp_path, factor, method):
    fit = baselcli.fit_ead(lines, factor=factor, method=method, features="x,utilisation", select="none")
    save_model(fit.model, tmp_path / "m.yaml")
    assert load_model(tmp_path / "m.yaml").changed(provenance={}) == fit.model.changed(provenance={})
    scored = baselcli.score(lines, model=tmp_path / "m.yaml").frame
    assert (scored.predicted_ead >= scored.drawn).all() and scored.predicted_ead.sum() == approx(fit.total_predicted)
    assert np.sqrt(((scored.predicted_ead - scored.ead) ** 2).mean()) == approx(fit.rmse)


def test_each_side_of_the_switch_has_its_own_factor_and_nothing_falls_below_the_drawn_amount(typed):
    book = pd.DataFrame(
        [(50, 100, 0.5), (89, 100, 2), (90, 100, 2), (120, 100, 2), (50, 100, -1), (-30, 100, 0.5), (7, 0, np.nan)],
        columns=["drawn", "limit", "x"],
    )
    result = baselcli.score(book, model=typed)
    assert result.frame.predicted_ead.tolist() == approx([75, 111, 110, 120, 50, 50, 7])
    assert {(change["column"], change["rows"]) for change in result.replaced} == {("predicted_ead", 2), ("drawn", 1)}
    assert not result.warnings
    for column, cell in (("limit", -1), ("limit", np.nan), ("drawn", np.nan)):
        with pytest.raises(baselcli.InputError, match=f'column "{column}"'):
            baselcli.score(book.assign(**{column: cell}), model=typed)


def test_a_loan_file_needs_no_utilisation_and_may_name_its_amounts_otherwise(lines, switch):
    expected = baselcli.score(lines, model=switch).frame.predicted_ead.tolist()
    book = lines.drop(columns="utilisation").rename(columns={"drawn": "balance", "limit": "line"})
    assert baselcli.score(book, model=switch, limit="line").frame.predicted_ead.tolist() == expected
    in_percent = lines.assign(utilisation=100 * lines.utilisation)
    assert baselcli.score(in_percent, model=switch).frame.predicted_ead.tolist() == expected
    assert baselcli.fit_ead(in_percent, features="utilisation", select="none").model.utilisation is None


def test_expected_loss_uses_the_predicted_exposure_and_not_a_column_called_ead(lines, switch):
    constant = {"format": 1, "intercept": 0, "terms": []}
    pd_model = switch.of(kind="pd", method="logit", **constant)
    lgd_model = switch.of(kind="lgd", method="fractional", **constant)
    result = baselcli.score(lines, model=[pd_model, switch, lgd_model])
    assert result.expected_loss == approx(result.frame.predicted_ead.sum() / 4) == approx(result.ead / 4)
    with pytest.raises(baselcli.InputError, match="leave out --ead"):
        baselcli.score(lines, model=switch, ead="drawn")
    with pytest.raises(baselcli.InputError, match="`kind: ead`, but lgd is needed"):
        baselcli.validate_lgd(lines, model=switch, target="x")


def test_best_chooses_the_factor_and_the_method_on_amounts():
    fit = baselcli.fit_ead(defaults(3, n=500), method="best", features="x", select="none", folds=2)
    errors = {(ranked.factor, ranked.method): ranked.rmse for ranked in fit.ranking if ranked.rmse}
    assert (fit.factor, fit.method) == min(errors, key=errors.get) and len(fit.ranking) == 21
    assert errors["switch", "linear"] < min(errors["ccf", "linear"], errors["limit", "linear"])


def test_what_reveals_the_outcome_is_no_candidate_and_cannot_be_named(lines):
    leaks = {"ccf": lines.ead, "limit_factor": lines.ead, "limit_at_default": lines.ead, "balance": lines.drawn}
    fit = baselcli.fit_ead(lines.assign(**leaks))
    assert "x" in fit.model.columns and not leaks.keys() & set(fit.model.columns) and not fit.warnings
    with pytest.raises(baselcli.InputError, match="known only after a default"):
        baselcli.fit_ead(lines.assign(**leaks), features="x,ccf")
    with pytest.raises(baselcli.InputError, match="the amount at default"):
        baselcli.fit_ead(lines.assign(**leaks), target="ccf")


def test_an_expected_sign_is_that_of_the_conversion_factor_alone(lines):
    fit = baselcli.fit_ead(lines, features="x,utilisation", sign="utilisation=-", wrong_sign="remove")
    assert fit.near_limit.coefficients["utilisation"].estimate > 0 and not fit.warnings


def test_few_defaults_near_the_limit_get_their_mean_and_none_leave_a_plain_conversion_factor(lines):
    is_near = lines.utilisation >= 0.95
    few = pd.concat([lines[~is_near], lines[is_near].head(3)])
    model = baselcli.fit_ead(few, features="x", select="none").model
    assert model.near_limit.intercept == approx((few.ead / few.limit).tail(3).mean()) and not model.near_limit.terms
    fit = baselcli.fit_ead(lines[~is_near], features="x")
    assert fit.factor == "ccf"
    assert codes(fit)[0] == "no_defaults_near_limit"
    with pytest.raises(baselcli.InputError, match="no default with a utilisation below 95%"):
        baselcli.fit_ead(lines[is_near])


def test_a_weight_of_2_counts_a_row_twice(lines):
    twice, options = pd.concat([lines, lines.head(400)]), {"features": "x", "select": "none"}
    weighted = baselcli.fit_ead(lines.assign(w=1 + (lines.index < 400)), weight="w", **options)
    repeated = baselcli.fit_ead(twice, **options)
    assert (weighted.total_predicted, weighted.rmse) == approx((repeated.total_predicted, repeated.rmse))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("switch_at: 90%\n", "", "needs `switch_at`"),
        ("factor: switch", "factor: ccf", "`near_limit` has no meaning"),
        ("kind: ead", "kind: lgd", "`drawn` has no meaning"),
        ("limit: limit", "limit: drawn", "different names"),
    ],
)
def test_a_model_file_whose_keys_do_not_fit_together_is_refused(typed, old, new, message):
    typed.write_text(typed.read_text().replace(old, new))
    with pytest.raises(baselcli.InputError, match=message):
        load_model(typed)


def test_credit_balances_count_as_0_and_are_counted(lines):
    at_0 = lines.assign(drawn=lines.drawn.mask(lines.index < 7, 0), ead=lines.ead.mask(lines.index < 3, 0))
    in_credit = lines.assign(drawn=lines.drawn.mask(lines.index < 7, -50), ead=lines.ead.mask(lines.index < 3, -9))
    expected, found = (baselcli.fit_ead(sample, features="x") for sample in (at_0, in_credit))
    assert found.coefficients == expected.coefficients
    assert "ead is negative in 3 rows" in text_of(found, "negative_ead")
    assert "drawn is negative in 7 rows" in text_of(found, "credit_balances")
