import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import baselcli

EDGES = [0.05, *np.arange(1, 11) / 10]


@pytest.fixture
def scored(loans):
    return loans.assign(predicted_lgd=(0.1 + 0.5 * loans.ltv + 1e-4).round(4))


def test_morrisons_figure_3(cli, reference):
    data = reference("examples/lgd_errors_percent.csv")
    for target in ("lgd", "recovery"):
        assert cli("validate lgd --unit percent --json --target", target, data).json["mse"] == approx(
            0.183444, abs=5e-7
        )
    assert "1,834.44" in cli("validate lgd --target lgd --unit percent", data).out
    assert "--unit percent" in cli("validate lgd --target lgd", data, status=2).err


@pytest.mark.parametrize("memory", ["64KB", "1GB"])
def test_figures_agree_with_brute_force(scored, memory):
    found = baselcli.validate_lgd(scored, target="lgd", by="job", memory=memory)
    p, y, ead = scored.predicted_lgd, scored.lgd, scored.ead
    assert (found.mse, found.mad, found.bias) == approx(
        (((y - p) ** 2).sum() / (len(y) - 1), (y - p).abs().mean(), (p - y).mean())
    )
    assert (found.mape, found.zero_lgds) == approx((((y - p).abs() / y)[y > 0].mean(), (y == 0).sum()))
    assert (found.spearman, found.weighted["mse"]) == approx(
        (stats.spearmanr(p, y).statistic, np.average((y - p) ** 2, weights=ead))
    )
    assert found.tests["back_test"].p_value == approx(
        stats.ttest_rel(y, p, alternative="greater").pvalue, rel=1e-6, abs=0
    )
    estimated, realised = np.digitize(p, EDGES), np.digitize(y, EDGES)
    assert found.gauc == approx((stats.somersd(estimated, realised).statistic + 1) / 2)
    curve = np.array(
        [[(estimated >= k).mean(), ((estimated >= k) & (realised >= k)).mean()] for k in range(12, -1, -1)]
    )
    assert found.clar == approx(2 * np.trapezoid(curve[:, 1], curve[:, 0]))
    assert found.loss_capture == approx(
        np.cov(y, p.rank())[0, 1] / np.cov(y, y.rank())[0, 1]
    )  # The areas, as covariances with ranks
    assert sum(bucket.n for bucket in found.buckets) == len(y)
    assert len(found.buckets) == 10
    assert found.segments[0].mean_actual == approx(y[scored.job == "clerk"].mean())


def test_a_few_pools_are_ranked_by_their_own_estimates(scored):
    scored["predicted_lgd"] = pd.cut(scored.ltv, 3, labels=[0.2, 0.4, 0.6]).astype(float)
    expected = stats.somersd(scored.predicted_lgd, np.digitize(scored.lgd, [0.2, 0.4, 0.6], right=True)).statistic
    assert baselcli.validate_lgd(scored, target="lgd").gauc == approx((expected + 1) / 2)


def test_a_target_in_percent_goes_with_predictions_from_score(scored):
    assert baselcli.validate_lgd(scored.assign(lgd=100 * scored.lgd), target="lgd", unit="percent").mse == approx(
        baselcli.validate_lgd(scored, target="lgd").mse
    )


def test_an_exact_model_is_not_failed_on_its_rounding_errors():
    lgds = np.linspace(0.05, 0.9, 200)
    frame = pd.DataFrame({"predicted_lgd": lgds, "lgd": lgds + 3e-16 * (1 + np.arange(200) % 2), "ead": 1 + 99 * lgds})
    result = baselcli.validate_lgd(frame, target="lgd", ead="ead")
    assert result.verdict == "green"
    assert result.tests["weighted_back_test"].p_value is None
