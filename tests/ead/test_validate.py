import numpy as np
import pytest
from pytest import approx
from scipy import stats

import baselcli
from tests.ead.conftest import defaults
from tests.notices import warning_codes

ECB_EDGES = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]


def test_the_back_tests_and_the_generalised_auc_agree_with_scipy(switch):
    data = baselcli.score(defaults(2), model=switch).frame
    found = baselcli.validate_ead(data, model=switch, by="channel", date="default_date")
    below, near = data[data.utilisation < 0.95], data[data.utilisation >= 0.95]
    realised, predicted = (
        (below[name] - below.drawn) / (below.limit - below.drawn) for name in ("ead", "predicted_ead")
    )
    pairs = {
        "back_test": (data.ead, data.predicted_ead),
        "ccf_back_test": (realised, predicted),
        "direct_back_test": (near.ead, near.predicted_ead),
    }
    for key, pair in pairs.items():
        expected = stats.ttest_rel(*pair, alternative="greater")
        assert (found.tests[key].statistic, found.tests[key].p_value) == approx((expected.statistic, expected.pvalue))
    somers = stats.somersd(np.digitize(predicted, ECB_EDGES), np.digitize(realised, ECB_EDGES)).statistic
    assert found.gauc == approx((somers + 1) / 2)
    assert found.spearman == approx(stats.spearmanr(predicted, realised)[0])
    errors = data.predicted_ead - data.ead
    assert (found.bias, found.mad) == approx((errors.sum() / data.ead.sum(), errors.abs().mean()))
    assert found.rmse == approx(np.sqrt((errors**2).mean()))
    assert [segment.mean_actual for segment in found.segments] == approx(data.groupby("channel").ead.mean().tolist())
    assert len(found.periods) == 6
    assert not found.warnings

    from_column = baselcli.validate_ead(data, switch_at=0.95, date="default_date")
    assert (from_column.tests, from_column.gauc) == (found.tests, found.gauc)


def test_a_true_model_is_seldom_faulted_and_a_low_one_is_red():
    def verdict(seed, shift=0.0):
        return baselcli.validate_ead(defaults(seed, 600, shift), score="true_ead", switch_at=0.95)

    verdicts = [verdict(seed).verdict for seed in range(40)]
    assert verdicts.count("green") >= 33
    assert "red" not in verdicts
    low, high = verdict(1, shift=0.25), verdict(1, shift=-0.25)
    assert (low.verdict, low.direction, high.verdict, high.direction) == ("red", "too low", "green", "prudent")


def test_one_factor_for_all_is_one_pool_and_its_ranking_is_not_assessed(lines):
    data = lines.assign(predicted_ead=lines.drawn + 0.7 * (lines.limit - lines.drawn).clip(0))
    found = baselcli.validate_ead(data, switch_at=0.95)
    assert found.verdict is None
    assert "predicted factors do not vary" in found.reasons[0]
    assert len(found.buckets) == 1


def test_wild_factors_and_predictions_below_the_drawn_amount_are_warned_of(lines):
    assert "ccf_outliers" in warning_codes(baselcli.validate_ead(lines, score="true_ead"))
    found = baselcli.validate_ead(lines.assign(predicted_ead=0.5), switch_at=0.95)
    assert "predicted_ead_below_drawn" in warning_codes(found)
    assert found.verdict == "red"


@pytest.mark.parametrize("rows", ["utilisation >= 1", "index == 0"])
def test_a_sample_with_no_factors_or_one_row_is_not_assessed(lines, switch, rows, cli, write):
    write("d.csv", baselcli.score(lines.query(rows), model=switch).frame)
    assert cli("validate ead d.csv --json").json["verdict"] is None
    assert "not assessed" in cli("validate ead d.csv").out
