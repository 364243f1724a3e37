import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from tests.notices import codes, text_of, warning_codes


def applicants(seed, unknown=0.004, n=20_000):
    rng = np.random.default_rng(seed)
    fico, ltv = rng.normal(700, 50, n).round(), rng.uniform(0.3, 1.1, n)
    bad = rng.random(n) < expit(-3 - (fico - 700) / 50 + 2 * (ltv - 0.7))
    return pd.DataFrame({"fico": np.where(rng.random(n) < unknown, 9999, fico), "ltv": ltv, "bad": bad})


def psi(base, current):
    b, c = (np.where(np.array(sample) > 0, np.array(sample) / sum(sample), 0.0001) for sample in (base, current))
    return ((c - b) * np.log(c / b)).sum()


@pytest.fixture(scope="module")
def scorecard():
    return baselcli.fit_pd(applicants(0), target="bad", bin=True, special={"fico": [9999]}).model


def test_a_scorecard_is_compared_on_its_own_bins_and_codes(scorecard):
    tables = applicants(0), applicants(1, unknown=0.106)
    found = baselcli.validate_stability(*tables, model=scorecard)
    edges = next(term.edges for term in scorecard.terms if term.column == "fico")
    counts = [np.bincount(np.digitize(table.fico, [*edges, 9999])) for table in tables]
    assert found.psi["fico"] == approx(psi(*counts))
    assert found.psi["fico"] > 0.33
    assert found.verdict == "red"
    assert "fico" in found.reasons[0]


def test_the_features_effects_in_points_add_up_to_the_change_in_the_mean_score(scorecard):
    tables = applicants(0), applicants(0).assign(ltv=lambda f: f.ltv + 0.2)
    before, after = (baselcli.score(table, model=scorecard, points=True).frame.points.mean() for table in tables)
    found = baselcli.validate_stability(*tables, model=scorecard).points
    assert found == approx({"predicted_pd": after - before, "ltv": after - before, "fico": 0})
    assert after < before


@pytest.mark.parametrize("values", [[30, 60], range(1, 90)])
@pytest.mark.parametrize("heavy", [0, 500])
def test_a_shift_beside_a_heavy_value_is_seen(values, heavy):
    rng = np.random.default_rng(0)
    base = pd.DataFrame({"dpd": np.where(rng.random(10_000) < 0.92, heavy, rng.choice(values, 10_000))})
    assert baselcli.validate_stability(base, base.mask(base != heavy, base + 70)).psi["dpd"] > 0.25
    assert baselcli.validate_stability(base, base.sample(frac=0.5, random_state=0)).psi["dpd"] < 0.01


def test_by_gives_a_series_in_which_a_small_month_is_not_red_by_chance(cli, write):
    current = applicants(1, n=6030).assign(month=["2024-01"] * 3000 + ["2024-02"] * 3000 + ["2024-03"] * 30)
    current.loc[current.month == "2024-02", "ltv"] += 0.2
    found = cli("validate stability --by month --json", write("a.csv", applicants(0)), write("b.csv", current)).json
    assert [(segment["segment"], segment["verdict"]) for segment in found["segments"]] == [
        ("2024-01", "green"),
        ("2024-02", "red"),
        ("2024-03", None),
    ]
    alone = baselcli.validate_stability(applicants(0), current[3000:6000])
    assert found["segments"][1]["psi"] == approx(alone.psi)
    assert "ltv has shifted in month 2024-02" in found["reasons"][0]


def test_weights_count_as_repeated_rows_and_may_be_in_one_table_only():
    base, current = applicants(0, n=3000).assign(w=lambda f: 1 + 4 * (f.ltv < 0.7)), applicants(1, n=3000)
    weighted = baselcli.validate_stability(base, current, weight="w")
    repeated = baselcli.validate_stability(base.loc[base.index.repeat(base.w)].drop(columns="w"), current)
    assert weighted.psi == approx(repeated.psi)
    assert weighted.lights["ltv"] == "red"
    model = baselcli.fit_pd(base, target="bad", weight="w", features="ltv", select="none").model
    assert baselcli.validate_stability(base, current, model=model).psi["ltv"] == approx(weighted.psi["ltv"])


def test_agency_grades_are_listed_in_their_order_of_risk():
    table = pd.DataFrame({"rating": ["A", "AA", "B", "BBB", "D"], "x": 1})
    found = baselcli.validate_stability(table, table, features="rating", by="rating")
    assert [shift.bin for shift in found.bins["rating"]] == ["AA", "A", "BBB", "B", "D"]
    assert [segment.segment for segment in found.segments] == ["AA", "A", "BBB", "B", "D"]


def test_a_wrong_unit_in_both_tables_draws_the_range_warning(loans):
    model = baselcli.fit_pd(loans, target="bad", features="ltv").model
    in_percent = loans.assign(ltv=100 * loans.ltv)
    assert "outside_development_range" in warning_codes(
        baselcli.validate_stability(in_percent, in_percent, model=model)
    )
    assert not baselcli.validate_stability(loans, loans, model=model).warnings


def test_the_empty_bins_of_all_columns_are_one_note():
    found = baselcli.validate_stability(pd.DataFrame({"a": ["x"], "b": ["y"]}), pd.DataFrame({"a": ["z"], "b": ["z"]}))
    assert codes(found).count("empty_psi_bin") == 1


def test_a_threshold_of_another_figure_is_named(loans):
    found = baselcli.validate_stability(loans, loans, light={"psi": (0.2, 0.3), "auc": (0.8, 0.7)})
    assert text_of(found, "unused_option").startswith("--light auc has no effect")
