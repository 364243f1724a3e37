"""What `capital` says of options, columns and estimates that the rules do not read or do not allow."""

import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.formulas import irb
from baselcli.model import Model
from tests.notices import codes, text_of, warning_codes
from tests.regulatory_capital.test_capital import corporate_risk_weight

DETAILS = {"maturity": 4, "turnover": 10, "financial": 1, "transactor": 1, "collateral": "financial"}


def book(**columns):
    return pd.DataFrame({"pd": [0.01, 0.01], "lgd": 0.45, "ead": 100.0} | columns)


def capital(loans, asset_class="corporate", **options):
    return baselcli.capital(loans, asset_class=asset_class, **{"pd": "pd", "lgd": "lgd"} | options)


def stress(loans, asset_class="corporate", **options):
    pd_model = Model.of(format=1, kind="pd", method="logit", intercept=-5, terms=[{"column": "x", "coefficient": 1}])
    lgd_model = Model.of(format=1, kind="lgd", method="linear", intercept=0.3, terms=[])
    loans = loans.drop(columns=["pd", "lgd"]).assign(x=0.5)
    return baselcli.stress_loans(
        loans, model=[pd_model, lgd_model], ead="ead", shock="x=+1", asset_class=asset_class, **options
    )


def unused_options(result):
    return [notice.option for notice in result.notices if notice.code == "unused_option"]


@pytest.mark.parametrize("rules", [{}, {"regime": "basel2"}, {"no_floors": True}])
@pytest.mark.parametrize("asset_class", irb.ASSET_CLASS_NAMES)
@pytest.mark.parametrize("key", DETAILS)
def test_an_option_is_called_unused_exactly_if_it_changes_no_figure(key, asset_class, rules):
    loans = book(pd=[0.0001, 0.0001], lgd=0.01, detail=DETAILS[key])
    without = capital(loans, asset_class, **rules)
    given = capital(loans, asset_class, **rules, **{key: "detail"})
    assert (key in unused_options(given)) == (given.rwa == without.rwa)


def test_collateral_is_unused_where_foundation_lifts_the_floor_that_it_sets():
    assert unused_options(capital(book(c="financial"), collateral="c", foundation=True)) == ["collateral"]


def test_stress_loans_names_an_option_that_its_regime_ignores():
    assert unused_options(stress(book(f=1), regime="basel2", financial="f")) == ["financial"]


@pytest.mark.parametrize(("classes", "unused"), [(["qrre", "Bank"], []), (["qrre", "Other retail"], ["maturity"])])
def test_an_option_is_used_if_any_class_of_the_book_reads_it(classes, unused):
    assert unused_options(capital(book(kind=classes), "kind", maturity=3)) == unused


def test_a_flag_on_a_loan_of_another_class_is_counted():
    result = capital(book(kind=["qrre", "corporate"], f=1), "kind", financial="f")
    assert "1 loan" in text_of(result, "flag_outside_its_class")


@pytest.mark.parametrize(
    ("asset_class", "options", "unused"),
    [("corporate", {}, []), ("qrre", {}, ["foundation"]), ("corporate", {"regime": "basel2"}, ["foundation"])],
)
def test_foundation_is_named_where_it_changes_nothing(asset_class, options, unused):
    assert unused_options(capital(book(), asset_class, foundation=True, **options)) == unused


@pytest.mark.parametrize(("regime", "warnings"), [("basel2", ["standardised_ccf_not_used"]), ("basel3", [])])
def test_the_standardised_ccf_is_named_where_the_floor_is_the_drawn_amount(regime, warnings):
    assert warning_codes(capital(book(drawn=50, limit=200), standardised_ccf=1, regime=regime)) == warnings


@pytest.mark.parametrize("run", [capital, stress])
@pytest.mark.parametrize("column", ["default_flag", "In Default", "years_left"])
def test_a_column_of_a_usual_name_is_named_once(run, column):
    result = run(book(**{column: [0, 1]}))
    assert text_of(result, "unused_column").count(f'"{column}" seems') == 1


@pytest.mark.parametrize(
    ("column", "asset_class", "options"),
    [("maturity", "qrre", {}), ("financial", "corporate", {"regime": "basel2"}), ("elbe", "bank", {})],
)
def test_a_column_that_the_rules_would_not_read_draws_no_warning(column, asset_class, options):
    assert warning_codes(capital(book(**{column: 1}), asset_class, **options)) == []


@pytest.mark.parametrize(
    ("columns", "warnings"),
    [
        ({"id": ["a", "a"]}, ["repeated_loans"]),
        ({"Loan ID": [7, 7]}, ["repeated_loans"]),
        ({"currency": ["EUR", "JPY"]}, ["several_currencies"]),
        ({"id": ["a", "b"], "currency": "EUR"}, []),
    ],
)
def test_the_book_has_each_loan_once_and_one_currency(columns, warnings):
    assert warning_codes(capital(book(**columns))) == warnings


@pytest.mark.parametrize("column", ["drawn", "Outstanding"])
def test_an_ead_below_the_drawn_amount_is_counted(column):
    assert "1 loan, by 50.00" in text_of(capital(book(**{column: [150, 100]})), "ead_below_drawn")


@pytest.mark.parametrize("drawn", [[100, 20], [100.00001, None], ["yes", "no"]])
def test_an_ead_that_covers_the_drawn_amount_draws_no_warning(drawn):
    assert warning_codes(capital(book(drawn=drawn))) == []


def test_the_advised_flags_raise_the_ead_to_the_drawn_amount():
    result = capital(book(drawn=[150, 100]), drawn="drawn", limit="drawn")
    assert (result.ead, result.warnings) == (250, ())


def test_a_limit_is_named_if_the_exposure_is_the_balance_alone():
    assert '"limit"' in text_of(capital(book(balance=100, limit=500), ead="balance"), "unused_column")


@pytest.mark.parametrize("key", ["pd", "lgd", "ead"])
def test_a_best_estimate_is_warned_of(key):
    loans = book(**{f"best_estimate_{key}": 0.1, f"predicted_{key}": 0.12})
    result = capital(loans, **{key: f"best_estimate_{key}"})
    assert f"--{key} predicted_{key}" in text_of(result, "best_estimate_in_capital")


def test_the_default_columns_stay_and_one_warning_names_the_regulatory_ones():
    loans = pd.DataFrame(
        {"predicted_pd": [0.01], "grade_pd": 0.02, "predicted_lgd": 0.45, "downturn_lgd": 0.6, "ead": 1}
    ).assign(best_estimate_pd=0.005)
    result = baselcli.capital(loans, asset_class="corporate")
    assert result.rwa == approx(corporate_risk_weight(0.01, 0.45))
    assert warning_codes(result) == ["regulatory_estimate_not_used"]
    assert "--pd grade_pd --lgd downturn_lgd" in text_of(result, "regulatory_estimate_not_used")


@pytest.mark.parametrize(
    ("asset_class", "options", "is_foundation"),
    [
        ("corporate", {}, False),
        ("corporate", {"foundation": True}, True),
        ("sovereign", {"foundation": True}, True),
        ("other_retail", {"foundation": True}, False),
        ("bank", {}, True),
        ("bank", {"regime": "basel2"}, False),
        ("bank", {"regime": "basel2", "foundation": True}, True),
        ("corporate", {"financial": "yes"}, True),
        ("corporate", {"turnover": 500}, False),
        ("corporate", {"turnover": 501}, True),
    ],
)
def test_a_default_under_the_foundation_approach_has_no_rwa_and_loses_its_lgd(asset_class, options, is_foundation):
    result = capital(book(pd=[1], elbe=0.3, yes=1), asset_class, elbe="elbe", **options)
    assert (result.rwa, result.expected_loss) == approx((0, 45) if is_foundation else (187.5, 30))
    assert ("elbe_under_foundation" in warning_codes(result)) == is_foundation


def test_the_formula_and_stress_loans_also_hold_no_capital_for_a_foundation_default():
    assert irb.risk_weight(1, 0.45, ["bank", "corporate"], elbe=0.3).tolist() == approx([0, 1.875])
    assert stress(book(d=1, e=0.1), "bank", defaulted="d", elbe="e").base_rwa == 0


def test_a_default_under_the_foundation_approach_needs_no_elbe():
    assert warning_codes(capital(book(pd=[1]), "bank")) == []


def test_an_elbe_without_any_default_is_named():
    assert unused_options(capital(book(e=0.3), elbe="e")) == ["elbe"]


@pytest.mark.parametrize(
    ("asset_class", "options", "is_barred"),
    [
        ("bank", {}, True),
        ("bank", {"regime": "basel2"}, False),
        ("sovereign", {}, False),
        ("corporate", {}, False),
        ("corporate", {"financial": "yes"}, True),
        ("corporate", {"turnover": 500}, False),
        ("corporate", {"turnover": 501}, True),
        ("corporate", {"foundation": True}, True),
    ],
)
def test_a_modelled_lgd_is_warned_of_under_the_foundation_approach(asset_class, options, is_barred):
    loans = book(downturn_lgd=0.3, yes=1)
    for result in (capital(loans, asset_class, lgd="downturn_lgd", **options), stress(loans, asset_class, **options)):
        assert ("own_lgd_under_foundation" in warning_codes(result)) == is_barred


@pytest.mark.parametrize(
    ("lgd", "options", "warnings"),
    [
        ([0.45, 0.75], {}, []),
        ([0.45, 0.4], {}, ["own_lgd_under_foundation"]),
        ([0.45, 0.3], {"foundation": True}, []),
    ],
)
def test_a_banks_lgd_of_unknown_origin_must_be_a_supervisory_value_or_be_declared_one(lgd, options, warnings):
    assert warning_codes(capital(book(lgd=lgd), "bank", **options)) == warnings


@pytest.mark.parametrize(("asset_class", "warnings"), [("bank", ["own_ead_under_foundation"]), ("corporate", [])])
def test_a_modelled_ead_is_warned_of_under_the_foundation_approach(asset_class, warnings):
    loans = book(predicted_ead=90, drawn=50, limit=100)
    assert warning_codes(capital(loans, asset_class, ead="predicted_ead")) == warnings


def test_a_pd_of_one_on_a_loan_that_is_flagged_as_performing_is_warned_of():
    result = capital(book(pd=[1, 1], d=[0, 1]), defaulted="d")
    assert "1 loan" in text_of(result, "unflagged_pd_of_one")


@pytest.mark.parametrize("lgd", [1.08, 2])
def test_an_lgd_above_one_is_used_as_it_stands(lgd):
    result = capital(book(lgd=lgd))
    assert [result.risk_weight, irb.risk_weight(0.01, lgd)] == approx([corporate_risk_weight(0.01, lgd)] * 2)
    assert "lgds_above_one" in codes(result)


def test_an_elbe_above_one_is_used_as_it_stands():
    result = capital(book(pd=[1], lgd=1.08, e=1.02), elbe="e")
    assert (result.rwa, result.expected_loss) == approx((75, 102))


@pytest.mark.parametrize("lgd", [2.01, 45])
def test_an_lgd_in_percent_is_refused(lgd):
    with pytest.raises(baselcli.InputError, match="row 1"):
        capital(book(lgd=lgd))
    with pytest.raises(baselcli.InputError, match="percentage"):
        irb.risk_weight(0.01, lgd)


@pytest.mark.parametrize("run", [capital, stress])
@pytest.mark.parametrize("scaling", [10.1, 106])
def test_a_scaling_in_percent_is_refused(run, scaling):
    with pytest.raises(baselcli.InputError, match="percentage"):
        run(book(), scaling=scaling)


@pytest.mark.parametrize(
    ("scaling", "is_unusual"), [(0.49, True), (0.5, False), ("106%", False), (2, False), (2.01, True), (10, True)]
)
def test_a_scaling_far_from_one_is_warned_of(scaling, is_unusual):
    assert ("unusual_scaling" in warning_codes(capital(book(), scaling=scaling))) == is_unusual
