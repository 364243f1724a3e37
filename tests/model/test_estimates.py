import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.model import AuditedRows, BestEstimate, Model, RegulatoryEstimate
from baselcli.tables import Runtime, open_table
from tests.notices import codes

LOANS = pd.DataFrame({"x": [0.0, 1.0], "drawn": 100.0, "limit": 300.0})
MARGIN_RECORD = {"calibration": {"result": {"margin": {"total": 0.25}}}}


def rules(kind, first, second, **keys):
    bands = [{"below": 0.5, "value": first}, {"value": second}]
    return Model.of(format=1, kind=kind, method="rules", column="x", bands=bands, **keys)


def predicted(estimate):
    with Runtime() as runtime:
        table = open_table(LOANS, runtime)
        [values] = table.gather(lambda chunk: [estimate.predict(AuditedRows(chunk))], estimate.model.needs)
    return values.tolist()


PD = rules("pd", 0.001, 0.1, calibration={"margin": 0.5, "floor": 0.003})
GRADED = PD.changed(master_scale=[{"grade": "A", "below": 0.12, "pd": 0.004}, {"grade": "B", "pd": 0.2}])
LGD = rules("lgd", 0.2, 0.4, calibration={"scale": 1.5, "downturn_scale": 2}, provenance=MARGIN_RECORD)
EAD = rules(
    "ead",
    0.2,
    0.4,
    factor="ccf",
    drawn="drawn",
    limit="limit",
    calibration={"scale": 1.5, "downturn_scale": 2},
    provenance=MARGIN_RECORD,
)


@pytest.mark.parametrize(
    ("model", "expected"), [(PD, [0.001, 0.1]), (GRADED, [0.001, 0.1]), (LGD, [0.24, 0.48]), (EAD, [148, 196])]
)
def test_a_best_estimate_has_no_margin_floor_or_downturn(model, expected):
    assert predicted(BestEstimate.of(model)) == approx(expected)


@pytest.mark.parametrize(
    ("model", "expected"), [(PD, [0.003, 0.15]), (GRADED, [0.004, 0.2]), (LGD, [0.4, 0.8]), (EAD, [180, 260])]
)
def test_a_regulatory_estimate_is_the_grades_pd_or_the_downturn_figure(model, expected):
    assert predicted(RegulatoryEstimate.of(model)) == approx(expected)


@pytest.mark.parametrize("model", [GRADED, LGD, EAD])
def test_a_margin_is_never_taken_out_twice(model):
    once = BestEstimate.of(model)
    twice = BestEstimate.of(once.model)
    assert (once.has_margin, twice.has_margin) == (True, False)
    assert predicted(twice) == predicted(once)


def test_a_stated_scale_of_the_best_estimate_comes_before_the_record():
    model = LGD.changed(calibration={"scale": 1.5, "best_estimate_scale": 1.1})
    assert predicted(BestEstimate.of(model)) == approx([0.22, 0.44])


def test_a_shift_belongs_to_the_best_estimate():
    model = rules("pd", 0.2, 0.5, calibration={"shift": np.log(4), "margin": 0.1})
    assert predicted(BestEstimate.of(model)) == approx([0.5, 0.8])


@pytest.mark.parametrize(
    ("pd_", "expected"), [(0.01, 0.012), (0.832, 0.9984), (0.833, 0.999), (0.85, 0.999), (0.9995, 0.9995), (1, 1)]
)
def test_a_margin_stops_short_of_a_pd_of_1_and_never_lowers_a_pd(pd_, expected):
    scored = baselcli.score(LOANS, model=rules("pd", 0, pd_, calibration={"margin": 0.2}))
    assert scored.frame.predicted_pd[1] == approx(expected, abs=1e-12)
    assert ("prediction_capped" in codes(scored)) == (0.833 <= pd_ < 1)


def test_a_performing_loan_with_a_calibrated_margin_keeps_a_risk_weight():
    model = baselcli.calibrate(rules("pd", 0.01, 0.85), LOANS, margin=0.2).model
    scored = baselcli.score(LOANS, model=model).frame.assign(lgd=0.45)
    weighed = baselcli.capital(scored, pd="predicted_pd", lgd="lgd", ead="drawn", asset_class="other_retail").frame
    assert weighed.risk_weight[1] > 0


@pytest.mark.parametrize("calibration", [None, {"shift": 1.0}])
def test_a_logit_never_rounds_a_pd_up_to_1(calibration):
    terms = [{"column": "x", "coefficient": 190}]
    model = Model.of(format=1, kind="pd", method="logit", intercept=0, terms=terms, calibration=calibration)
    assert 1 - 1e-12 < baselcli.score(LOANS, model=model).frame.predicted_pd[1] < 1


@pytest.mark.parametrize(("cap", "lgds", "in_downturn"), [(None, [0.96, 1], [1, 1]), (1.25, [0.96, 1.2], [1.04, 1.25])])
def test_an_lgd_may_exceed_1_up_to_the_cap_of_its_calibration(cap, lgds, in_downturn):
    model = rules("lgd", 0.8, 1, calibration={"scale": 1.2, "downturn_scale": 1.3, "cap": cap})
    scored = baselcli.score(LOANS, model=model).frame
    assert (scored.predicted_lgd.tolist(), scored.downturn_lgd.tolist()) == (approx(lgds), approx(in_downturn))


@pytest.mark.parametrize(("kind", "cap", "cause"), [("lgd", 0.99, "equal to 1"), ("pd", 1.1, "no meaning")])
def test_a_cap_below_1_or_on_a_pd_is_refused(kind, cap, cause):
    with pytest.raises(baselcli.InputError, match=cause):
        rules(kind, 0.1, 0.2, calibration={"cap": cap})


def test_score_gives_the_expected_loss_with_and_without_the_margins():
    scored = baselcli.score(LOANS, model=[PD, LGD, EAD])
    assert scored.expected_loss == approx(0.003 * 0.3 * 160 + 0.15 * 0.6 * 220)
    assert scored.best_estimate_expected_loss == approx(0.001 * 0.24 * 148 + 0.1 * 0.48 * 196)
    assert scored.frame.best_estimate_expected_loss.sum() == approx(scored.best_estimate_expected_loss)


def test_score_gives_the_totals_of_the_best_estimates():
    scored = baselcli.score(LOANS, model=[PD, LGD, EAD])
    totals = (scored.mean_best_estimate_pd, scored.mean_best_estimate_lgd, scored.best_estimate_ead)
    assert totals == approx((0.0505, 0.36, 344))


def test_only_a_model_with_a_margin_adds_a_best_estimate_and_after_the_other_columns():
    scored = baselcli.score(LOANS, model=[PD, LGD.changed(provenance={})], ead="drawn")
    assert list(scored.frame)[-3:] == ["expected_loss", "best_estimate_pd", "best_estimate_expected_loss"]
    assert scored.best_estimate_expected_loss == approx(100 * (0.001 * 0.3 + 0.1 * 0.6))


def test_the_best_estimate_of_a_calibrated_lgd_has_the_long_run_mean():
    model = baselcli.calibrate(rules("lgd", 0.2, 0.4), LOANS, mean_lgd=0.36, margin=0.3).model
    scored = baselcli.score(LOANS, model=model)
    assert (scored.mean_best_estimate_lgd, scored.mean_lgd) == approx((0.36, 0.468))


@pytest.mark.parametrize(("high_lgd", "scale", "warns"), [(0.8, 2.15, True), (0.6, 1.43, False)])
def test_a_file_that_does_not_record_its_best_estimate_warns_if_the_cap_hides_it(high_lgd, scale, warns):
    """The long-run mean is 1.1 times the model's. A 30% margin takes an LGD of 0.8 to the cap, but not one of 0.6."""
    mean = (0.2 + high_lgd) / 2
    record = {"mean_before": mean, "mean_calibrated": 1.1 * mean, "margin": {"total": 0.3}}
    model = rules("lgd", 0.2, high_lgd, calibration={"scale": scale}, provenance={"calibration": {"result": record}})
    assert ("best_estimate_inexact" in codes(baselcli.score(LOANS, model=model))) == warns
