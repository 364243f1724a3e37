import numpy as np
import pytest
from pytest import approx
from sklearn.metrics import roc_auc_score

import baselcli
from baselcli.model import bin_points


@pytest.fixture
def card(loans, tmp_path):
    return baselcli.fit_pd(loans, target="bad", bin=True, whole_points=True, output=tmp_path / "card.yaml")


def test_whole_points_add_up_and_the_pd_follows_them(loans, card, tmp_path):
    exact = baselcli.fit_pd(loans, target="bad", bin=True)
    for name in list(card.coefficients)[1:]:
        assert [bin_.points for bin_ in card.bins[name]] == [round(bin_.points) for bin_ in exact.bins[name]]
    scored = baselcli.score(loans, model=tmp_path / "card.yaml", points=True).frame
    assert scored.predicted_pd.to_numpy() == approx(1 / (1 + 50 * 2 ** ((scored.points - 600) / 20)))
    assert scored.points.sum() == sum(bin_.n * (bin_.points or 0) for bins in card.bins.values() for bin_ in bins)
    assert scored.predicted_pd.nunique() == scored.points.nunique()
    assert card.auc == approx(roc_auc_score(loans.bad, -scored.points))
    assert card.mean_pd == approx(scored.predicted_pd.mean())


def test_a_calibration_moves_a_whole_card_by_whole_points_and_meets_its_target(loans, card):
    model = baselcli.calibrate(card.model, loans, mean_pd=0.03).model
    scored = baselcli.score(loans, model=model, points=True).frame
    assert scored.predicted_pd.mean() == approx(0.03)
    assert np.abs(scored.points - 600 - 20 * np.log2((1 / scored.predicted_pd - 1) / 50)).max() <= 0.5
    printed = [
        bin_.n * bin_points(model, term, bin_.woe) for term in model.predictor.terms for bin_ in card.bins[term.name]
    ]
    assert scored.points.sum() == sum(printed)


@pytest.mark.parametrize("options", [{}, {"bin": True, "whole_points": True}])
def test_each_cut_off_is_what_applying_it_gives(loans, options):
    loans["w"] = 1 + loans.index % 3
    result = baselcli.fit_pd(loans, target="bad", weight="w", **options)
    scored = baselcli.score(loans, model=result.model, points=True).frame
    assert [row.approval_rate for row in result.cutoffs] == approx([*np.arange(1, 10) / 10, 0.95, 1], abs=0.02)
    for row in result.cutoffs:
        approved = scored.points >= row.min_points if options else scored.predicted_pd <= row.max_pd + 1e-12
        assert row.approval_rate == approx(np.average(approved, weights=loans.w))
        assert row.bad_rate == approx(np.average(loans.bad, weights=loans.w * approved))
        assert row.defaults_avoided == approx(np.average(~approved, weights=loans.w * loans.bad))
        if not approved.all():
            assert row.rejected_bad_rate == approx(np.average(loans.bad, weights=loans.w * ~approved))


def test_validation_gives_the_cut_offs_of_other_rows_in_pds_and_in_points(loans, card):
    model, rows = baselcli.calibrate(card.model, loans, mean_pd=0.03).model, loans[::2]
    scored = baselcli.score(rows, model=model, points=True).frame
    result = baselcli.validate_pd(rows, model=model, cutoff_table=True)
    assert len(result.cutoffs) == 11 and baselcli.validate_pd(rows, model=model).cutoffs is None
    for row in result.cutoffs:
        approved = scored.points >= row.min_points
        assert (row.approval_rate, row.bad_rate) == approx((approved.mean(), scored.bad[approved].mean()))
        assert row.max_pd == approx(scored.predicted_pd[approved].max())
    by_points = baselcli.validate_pd(scored, target="bad", score="points", higher_is="safer", cutoff_table=True)
    assert [(row.min_points, row.bad_rate) for row in by_points.cutoffs] == [
        (row.min_points, row.bad_rate) for row in result.cutoffs
    ]
