"""An EAD model in calibration, capital, stress, replication and change control."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import baselcli
from baselcli.fit import LGD_METHODS
from baselcli.model import LgdModel, Model, PdModel
from tests.ead.conftest import defaults
from tests.notices import text_of, warning_codes

PD = PdModel.of(format=1, kind="pd", method="logit", intercept=-3, terms=[])
LGD = LgdModel.of(format=1, kind="lgd", method="linear", intercept=0.6, terms=[])


def by_amount(frame, column):
    return (frame[column] - frame.drawn).sum() / (frame.limit - frame.drawn).clip(0).sum()


def test_calibration_gives_the_realised_total_and_the_downturns_factor(switch):
    data = pd.concat([defaults(2, shift=-0.1).assign(slump=0), defaults(3, 300, shift=0.2).assign(slump=1)])
    result = baselcli.calibrate(switch, data, downturn_when="slump = 1")
    scored = baselcli.score(data, model=result.model).frame
    assert scored.predicted_ead.sum() == approx(data.ead.sum())
    assert not result.warnings
    assert by_amount(scored, "downturn_ead") == approx(by_amount(data[data.slump == 1], "ead")) == result.downturn_ccf
    assert (scored.downturn_ead >= scored.predicted_ead).all()
    assert (scored.predicted_ead >= scored.drawn).all()
    first_year = data[data.default_date < "2016"]
    assert result.drawdown_years[0].realised_ccf == approx(by_amount(first_year, "ead"))
    assert result.describe()
    assert baselcli.validate_ead(data, model=result.model).total_downturn == approx(scored.downturn_ead.sum())

    mild = baselcli.calibrate(result.model, data, downturn_when="slump = 0")
    assert mild.downturn_ccf == mild.long_run_ccf > mild.stressed_ccf
    assert mild.scale == approx(result.scale)
    assert "downturn_removed" in warning_codes(baselcli.calibrate(result.model, data))


def test_a_typed_factor_needs_no_outcomes_and_a_margin_covers_the_error_of_the_ratio(switch, lines):
    book = lines.drop(columns="ead")
    model = baselcli.calibrate(switch, book, mean_ccf="50%", stressed_ccf=0.7, margin=0.1).model
    scored = baselcli.score(book, model=model).frame
    assert (by_amount(scored, "predicted_ead"), by_amount(scored, "downturn_ead")) == approx((0.55, 0.77))

    result, rng = baselcli.calibrate(switch, lines, moc_confidence=0.9), np.random.default_rng(0)
    pairs = np.array([lines.ead - lines.drawn, (lines.limit - lines.drawn).clip(0)])
    resampled = np.divide(*pairs[:, rng.integers(0, len(lines), (2000, len(lines)))].sum(axis=2))
    assert result.mean_final - result.long_run_ccf == approx(stats.norm.ppf(0.9) * resampled.std(), rel=0.05)


def test_calibration_refuses_what_it_cannot_do(switch, lines):
    for data, options, message in (
        (lines.assign(ead=0.9 * lines.drawn), {}, "repaid"),
        (lines.drop(columns="ead"), {}, "--mean-ccf"),
        (lines, {"mean_lgd": 0.4}, "does not apply to an EAD model"),
        (lines, {"downturn_when": "x > 99"}, "matches 0 defaults"),
    ):
        with pytest.raises(baselcli.InputError, match=message):
            baselcli.calibrate(switch, data, **options)
    assert "short_long_run_history" in warning_codes(baselcli.calibrate(switch, lines[lines.default_date < "2019"]))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [430, 520, 400, 900, 1100]),
        ({"standardised_ccf": 0.5}, [550, 550, 400, 900, 1100]),
        ({"regime": "basel2"}, [410, 410, 400, 900, 1100]),
    ],
)
def test_the_ead_floor_feeds_rwa_and_expected_loss(options, expected):
    book = pd.DataFrame(
        {
            "asset_class": ["qrre", "corporate", "sovereign", "qrre", "qrre"],
            "drawn": [400, 400, 400, 400, 1100],
            "limit": 1000,
            "predicted_ead": [410, 410, 390, 900, 1100],
        }
    )
    result = baselcli.capital(book, pd=0.02, lgd=0.6, **options)
    assert result.frame.regulatory_ead.tolist() == approx(expected)
    assert not result.warnings
    assert result.floors["ead_floor"] == (book.predicted_ead < expected).sum()
    typed = baselcli.capital(book.assign(owed=expected), pd=0.02, lgd=0.6, ead="owed", regime=result.regime)
    assert (result.ead, result.rwa, result.expected_loss) == approx((typed.ead, typed.rwa, typed.expected_loss))
    assert "regulatory_ead" not in typed.frame
    assert "ead_floor" not in typed.floors


def test_capital_says_when_it_passes_over_the_models_exposure_or_its_floor():
    book, options = pd.DataFrame({"predicted_ead": [5.0]}), {"pd": 0.02, "lgd": 0.6, "asset_class": "qrre"}
    assert "ead_floor_not_applied" in warning_codes(baselcli.capital(book, **options))
    for added, advice in (({"ead": 1}, "--ead predicted_ead"), ({"downturn_ead": 6}, "--ead downturn_ead")):
        assert advice in text_of(baselcli.capital(book.assign(**added), **options), "regulatory_estimate_not_used")


def test_a_stress_moves_the_exposure_as_scoring_the_shocked_file_would(switch, lines):
    model = switch.changed(calibration={"scale": 0.2, "downturn_scale": 0.3})
    book, rules = lines[["x", "channel", "drawn", "limit"]], {"asset_class": "other_retail"}
    found = baselcli.stress_loans(book, model=[PD, LGD, model], shock="x=+1,drawn=+10%", **rules)
    for case, frame in (("base", book), ("stressed", book.assign(x=book.x + 1, drawn=1.1 * book.drawn))):
        scored = baselcli.score(frame, model=[PD, LGD, model])
        weighed = baselcli.capital(scored.frame, ead="downturn_ead", **rules)
        assert weighed.floors["ead_floor"] > 0
        assert (getattr(found, f"{case}_loss"), getattr(found, f"{case}_rwa")) == approx(
            (scored.expected_loss, weighed.rwa)
        )


@pytest.mark.parametrize(
    ("factor", "method"), [("switch", method) for method in LGD_METHODS] + [("ccf", "linear"), ("limit", "fractional")]
)
def test_statsmodels_replicates_every_method(lines, factor, method):
    fit = baselcli.fit_ead(lines, factor=factor, method=method, features="x,channel,utilisation", select="none")
    found = baselcli.validate_replicate(fit.model, lines)
    assert found.agrees
    assert found.n == fit.n
    assert not found.edited


def test_an_edit_near_the_limit_shows_in_the_replica_and_in_the_diff(lines, switch):
    few = lines[(lines.utilisation < 0.95) | (lines.index < 100)]
    for data, model in ((few, baselcli.fit_ead(few, features="x").model), (lines, switch)):
        assert baselcli.validate_replicate(model, data).agrees
        edited = model.changed(near_limit=model.near_limit.model_copy(update={"intercept": 1.5}))
        assert baselcli.validate_replicate(edited, data).differing == ["near limit: intercept"]
    found = baselcli.validate_diff(switch, edited, lines, model=[PD, LGD])
    old, new = (baselcli.score(lines, model=[PD, LGD, ead_model]) for ead_model in (switch, edited))
    assert [change.what for change in found.changes] == ["near_limit.intercept"]
    assert (found.impact.mean_new, found.impact.expected_loss_new) == approx((new.ead / len(lines), new.expected_loss))
    of_pds = baselcli.validate_diff(PD, PD.changed(intercept=-2), lines, model=[LGD, switch])
    assert of_pds.impact.expected_loss_old == approx(old.expected_loss)


def test_the_chain_recovers_the_true_exposure_of_cards_that_it_has_not_seen():
    def sample(seed):
        book = baselcli.simulate_history(product="cards", book_size=8_000, months=60, seed=seed)
        found = baselcli.prep_ccf(book.frames["history"], id="account", date="month", dpd="dpd").frame
        return found.merge(book.frames["defaults"][["default_id", "true_ead"]]), book.true_ccf

    (development, truth), (holdout, _) = sample(1), sample(2)
    fit = baselcli.fit_ead(development, exclude="zip,region")
    for name in ("fico", "cash_user", "unemployment"):
        assert abs(fit.coefficients[name].estimate - truth[name]) < 3 * fit.coefficients[name].std_error
    assert baselcli.score(holdout, model=fit.model).ead == approx(holdout.true_ead.sum(), rel=0.03)


def test_a_book_with_a_balance_is_compared_with_the_sample_that_has_a_drawn_amount_too(lines, switch):
    book = lines[["x", "channel", "limit"]].assign(balance=lines.drawn)
    found = baselcli.validate_stability(lines.assign(balance=lines.drawn), book, model=switch)
    assert found.max_psi == 0
    assert {"predicted_ead", "balance"} <= found.psi.keys()


def test_a_command_without_a_flag_for_the_limit_names_none_when_the_column_is_absent():
    keys = {"factor": "ccf", "drawn": "drawn", "limit": "limit", "intercept": 0.5, "terms": []}
    model = Model.of(format=1, kind="ead", method="linear", **keys)
    lines = pd.DataFrame({"drawn": [1.0, 2.0]})
    with pytest.raises(baselcli.InputError, match='no column "limit", which the EAD model needs'):
        baselcli.validate_stability(lines, lines, model=model)
