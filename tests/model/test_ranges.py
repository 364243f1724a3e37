import pickle

import numpy as np
import pandas as pd
import pytest

import baselcli
from baselcli.model import AuditedRows, HazardModel, Model, audit_notices, row_counts
from baselcli.tables import Runtime, open_table
from tests.notices import codes, text_of, warning_codes

WARNING = "outside_development_range"
SLOPE = {"column": "ltv", "coefficient": 0.02}
BANDS = {"column": "ltv", "bands": [{"below": 80, "value": 0}, {"value": 1}]}


def logit(*terms, **ranges):
    ranges = ranges or {"ltv": (40, 100)}
    return Model.of(format=1, kind="pd", method="logit", intercept=-5, terms=terms, ranges=ranges)


def scored(model, ltvs):
    return baselcli.score(pd.DataFrame({"ltv": ltvs}), model=model)


def audit_of(predict, model, ltvs, replacement=None):
    def task(chunk):
        rows = AuditedRows(chunk)
        if replacement:
            rows.replace_numbers("ltv", np.array(replacement, float))
        predict(rows)
        return rows.audit

    with Runtime() as runtime:
        return open_table(pd.DataFrame({"ltv": ltvs, "age": 1}), runtime).sum(task, model.needs)


@pytest.mark.parametrize(("ltv", "is_far"), [(160, False), (160.1, True), (-20, False), (-20.1, True)])
def test_a_value_is_far_once_it_is_beyond_the_range_by_its_width(ltv, is_far):
    assert codes(scored(logit(SLOPE), [70, ltv])) == ([WARNING] if is_far else [])


@pytest.mark.parametrize("term", [BANDS, SLOPE | {"floor": 0, "cap": 1000}])
@pytest.mark.parametrize(("rows", "code"), [(100, "far_outside_range"), (99, WARNING)])
def test_far_values_that_a_term_bounds_are_a_note_up_to_one_row_in_a_hundred(term, rows, code):
    assert codes(scored(logit(term), [900] + [70] * (rows - 1))) == [code]


def test_a_special_code_is_not_far():
    assert WARNING not in codes(scored(logit(SLOPE | {"special": [999], "missing": 70}), [70, 999]))


@pytest.mark.parametrize(("ltvs", "warns"), [([0.8, 0.6, 70], True), ([0.8, 0.6, 70, 70], False), ([5, 6, 7], False)])
def test_fractions_for_percentages_draw_the_warning_if_most_rows_have_them(ltvs, warns):
    result = scored(logit(SLOPE), ltvs)
    assert (codes(result), result.replaced) == ([WARNING] if warns else [], [])


def test_one_warning_covers_all_columns_and_models():
    pd_model = logit(SLOPE, {"column": "dti", "coefficient": 0.01}, ltv=(40, 100), dti=(0, 1))
    lgd_model = Model.of(
        format=1, kind="lgd", method="fractional", intercept=0, terms=[SLOPE], ranges={"ltv": (50, 90)}
    )
    result = baselcli.score(pd.DataFrame({"ltv": [150, 900], "dti": 35, "ead": 1}), model=[pd_model, lgd_model])
    assert codes(result) == [WARNING]
    assert [(entry["column"], entry["rows"]) for entry in result.replaced] == [("dti", 2), ("ltv", 2)]


def test_the_share_of_far_values_is_that_of_the_whole_table(write):
    data = write("f.csv", pd.DataFrame({"ltv": [900] * 100 + [70] * 49_900}))
    assert codes(baselcli.score(data, model=logit(BANDS), memory="64KB")) == ["far_outside_range"]


def test_rules_are_checked_too():
    model = Model.of(format=1, kind="pd", method="rules", **BANDS, ranges={"ltv": (40, 100)})
    assert codes(scored(model, [900])) == [WARNING]


def test_a_lifetime_model_is_checked_too():
    keys = {"format": 1, "kind": "lifetime", "method": "logit", "age": "age", "intercept": -5, "terms": []}
    model = HazardModel.of(**keys, prepayment={"intercept": -4, "terms": [SLOPE]}, ranges={"ltv": (40, 100)})
    assert [notice.code for notice in audit_notices(audit_of(model.hazards, model, [900]))] == [WARNING]


def test_the_check_travels_with_a_model_to_a_worker():
    assert codes(scored(pickle.loads(pickle.dumps(logit(SLOPE))), [900])) == [WARNING]


def test_a_model_does_not_share_its_ranges_with_one_that_shares_its_terms():
    model = logit(SLOPE)
    unchecked = model.changed(ranges=None)
    assert (codes(scored(model, [900])), codes(scored(unchecked, [900]))) == ([WARNING], [])


def test_a_scenarios_values_are_not_blamed_on_the_file():
    model = logit(SLOPE)
    audit = audit_of(model.predict, model, [70, 80], replacement=[700, 800])
    [notice] = audit_notices(audit)
    assert notice.text.startswith("Under the scenario or shock, ltv")
    assert not row_counts(audit)


def test_a_far_value_of_the_file_is_not_blamed_on_the_shock_that_moves_it():
    model = logit(SLOPE)
    [notice] = audit_notices(audit_of(model.predict, model, [70, 800], replacement=[77, 880]))
    assert "scenario" not in notice.text


def test_a_downturn_value_is_not_blamed_on_the_file():
    calibration = {"downturn_scale": 1, "downturn_values": {"ltv": 500}}
    keys = {"intercept": 0, "terms": [SLOPE], "ranges": {"ltv": (40, 100)}, "calibration": calibration}
    assert not codes(scored(Model.of(format=1, kind="lgd", method="fractional", **keys), [70]))


def test_a_utilisation_is_the_files_own_value():
    line = {"factor": "limit", "drawn": "drawn", "limit": "limit", "utilisation": "used", "ranges": {"used": (0, 1)}}
    terms = [{"column": "used", "coefficient": 1}]
    model = Model.of(format=1, kind="ead", method="linear", intercept=0.1, terms=terms, **line)
    result = baselcli.score(pd.DataFrame({"drawn": [50, 900], "limit": 100}), model=model)
    assert text_of(result, WARNING).startswith("used is far outside")


@pytest.mark.parametrize("command", ["calibrate", "validate pd", "validate compare", "stress loans"])
def test_each_command_that_predicts_warns_once(command):
    loans = pd.DataFrame({"ltv": [60, 70, 80, 200] * 25, "bad": [0, 0, 1, 0, 1] * 20, "ead": 1})
    model = logit(SLOPE)
    lgd_model = Model.of(format=1, kind="lgd", method="linear", intercept=0.4, terms=[])
    runs = {
        "calibrate": lambda: baselcli.calibrate(model, loans, mean_pd=0.05),
        "validate pd": lambda: baselcli.validate_pd(loans, model=model, target="bad"),
        "validate compare": lambda: baselcli.validate_compare(loans, model=[model, logit(BANDS)], target="bad"),
        "stress loans": lambda: baselcli.stress_loans(loans, model=[model, lgd_model], shock={"ltv": "+10%"}),
    }
    assert warning_codes(runs[command]()).count(WARNING) == 1
