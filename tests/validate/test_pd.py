import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from sklearn.metrics import brier_score_loss, mutual_info_score, roc_auc_score

import baselcli
from tests.notices import warning_codes


def validate(frame, **options):
    return baselcli.validate_pd(frame, target="bad", **options)


def scored(seed, n=4000, digits=2, factor=1.0):
    rng = np.random.default_rng(seed)
    p = rng.beta(1.5, 15, n).round(digits).clip(0.002, 0.45)
    return pd.DataFrame({"predicted_pd": p, "bad": (rng.random(n) < factor * p).astype(int)})


def test_morrisons_figure_1(cli, reference, write):
    buckets = pd.read_csv(reference("examples/ks_buckets.csv"))
    bad = np.concatenate([[1] * bucket.defaults + [0] * bucket.non_defaults for bucket in buckets.itertuples()])
    outcome = cli(
        "validate pd --target bad --json",
        write("f.csv", pd.DataFrame({"bad": bad, "predicted_pd": np.linspace(0.99, 0.01, 750)})),
    ).json
    assert (outcome["n"], outcome["defaults"], round(100 * outcome["bucket_ks"], 1)) == (750, 324, 74.1)
    assert (outcome["top_capture"], outcome["top_non_defaults"], outcome["buckets"][8]["cum_defaults"]) == approx(
        (0.2099, 0.0164, 0.8704), abs=5e-5
    )
    assert "74.1" in cli("validate pd f.csv --target bad").out


@pytest.mark.parametrize("memory", ["64KB", "1GB"])
@pytest.mark.parametrize("digits", [2, 12])
def test_figures_agree_with_brute_force(digits, memory):
    frame = scored(0, digits=digits)
    p, y, found = frame.predicted_pd.to_numpy(), frame.bad.to_numpy(), validate(frame, memory=memory, pd_cutoff=0.1)
    pairs = (np.sign(p[y == 1, None] - p[y == 0]) + 1) / 2
    assert found.auc == approx(roc_auc_score(y, p))
    assert found.gini == approx(2 * pairs.mean() - 1)
    assert found.auc_std_error**2 == approx(
        pairs.mean(axis=1).var(ddof=1) / len(pairs) + pairs.mean(axis=0).var(ddof=1) / pairs.shape[1]
    )
    assert (found.ks, found.brier) == approx((stats.ks_2samp(p[y == 1], p[y == 0]).statistic, brier_score_loss(y, p)))
    assert (found.type_1_error, found.type_2_error) == approx(((p[y == 0] >= 0.1).mean(), (p[y == 1] < 0.1).mean()))

    ends = np.unique(np.sort(p)[::-1][np.arange(1, 21) * len(p) // 20 - 1])
    groups = frame.groupby(bucket := -np.searchsorted(ends, p, "right"))
    table = groups.agg(low=("predicted_pd", "min"), high=("predicted_pd", "max"), bad=("bad", "sum"))
    assert [[bucket.min_pd, bucket.max_pd, bucket.defaults] for bucket in found.buckets] == table.to_numpy().tolist()
    assert found.cier == approx(mutual_info_score(bucket, y) / stats.entropy([y.mean(), 1 - y.mean()]))
    expected, n = groups.predicted_pd.sum(), groups.size()
    statistic = stats.chisquare([*table.bad, *(n - table.bad)], [*expected, *(n - expected)]).statistic
    assert (found.tests["hosmer_lemeshow"].p_value, found.tests["hosmer_lemeshow"].df) == approx(
        (stats.chi2.sf(statistic, len(n)), len(n))
    )
    assert found.tests["spiegelhalter"].statistic == approx(
        (found.brier - (p * (1 - p)).mean()) / np.sqrt((p * (1 - p) * (1 - 2 * p) ** 2).sum()) * len(p)
    )


def test_many_distinct_scores_are_ranked_exactly():
    frame = scored(1, n=150_000, digits=15)
    assert [validate(frame, memory=memory).auc for memory in ("1GB", "2MB")] == approx(
        [roc_auc_score(frame.bad, frame.predicted_pd)] * 2, rel=1e-12
    )


def test_equal_scores_rank_nothing():
    found = validate(pd.DataFrame({"predicted_pd": 0.3, "bad": [1, 1, 0, 0]}))
    assert (found.auc, found.ks, found.bucket_ks, len(found.buckets)) == (0.5, 0, 0, 1)
    assert "few_defaults" in warning_codes(found)


def test_one_class_leaves_the_ranking_undefined_and_fails_its_gate(cli, write):
    outcome = cli(
        "validate pd --target bad --json --require auc>0.1", write("f.csv", scored(0).assign(bad=0)), status=3
    )
    assert outcome.json["auc"] is outcome.json["ks"] is None
    assert "one_class" in warning_codes(outcome)
    assert "--initial-auc" in outcome.json["tests"]["auc_decline"]["reason"]


def test_weights_equal_repeated_rows():
    frame = scored(2).assign(w=lambda f: f.index % 4, grade=lambda f: f.predicted_pd > 0.1)
    weighted, repeated = (
        validate(frame, weight="w", grade="grade"),
        validate(frame.loc[frame.index.repeat(frame.w)], grade="grade"),
    )
    assert weighted.buckets == repeated.buckets
    assert [weighted.auc_std_error, weighted.brier, weighted.grades[0].jeffreys_p] == approx(
        [repeated.auc_std_error, repeated.brier, repeated.grades[0].jeffreys_p]
    )


def test_grades_segments_and_lights():
    frame = pd.DataFrame(
        {
            "grade": ["G10"] * 1000 + ["G2"] * 1000,
            "predicted_pd": [0.01] * 1000 + [0.001] * 1000,
            "bad": [1] * 15 + [0] * 1985,
        }
    )
    found = validate(frame, grade="grade", by="grade", hl_df="g-2", light="p=0.1,0.01", initial_auc=0.9)
    assert [(grade.grade, grade.light) for grade in found.grades] == [("G2", "green"), ("G10", "amber")]
    assert [found.grades[1].jeffreys_p, found.segments[1].jeffreys_p] == approx([0.063228] * 2, abs=5e-7)
    assert found.tests["auc_decline"].statistic == approx((0.9 - found.auc) / found.auc_std_error)
    assert found.verdict == "red"
    assert found.tests["hosmer_lemeshow"].reason
    assert all(test.null for test in found.tests.values())


def test_a_score_that_is_no_pd_needs_its_direction():
    frame = scored(3).assign(points=lambda f: 700 - 900 * f.predicted_pd)
    with pytest.raises(baselcli.InputError, match="--higher-is"):
        validate(frame, score="points")
    assert validate(frame, score="points", higher_is="safer").auc == approx(validate(frame).auc)


def test_calibration_tests_hold_their_level_and_catch_a_halved_pd():
    names = ("binomial", "one_factor", "jeffreys", "hosmer_lemeshow", "spiegelhalter")

    def rejections(factor, seeds):
        results = (validate(scored(seed, factor=factor), buckets=10, rho=0.01) for seed in range(seeds))
        return np.mean([[result.tests[name].p_value < 0.05 for name in names] for result in results], axis=0)

    assert (rejections(1, 300) <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / 300)).all()
    assert (rejections(2, 20) == 1).all()


def test_a_models_target_is_read_as_in_its_fit(loans):
    fit = baselcli.fit_pd(loans, target="bad", event="0")
    assert validate(loans, model=fit.model).auc == approx(fit.auc)
