import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.formulas.transitions import GeneratorMatrix, point_in_time_matrix
from tests.notices import text_of, warning_codes

STATES = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D"]
HISTORY = {"id": "id", "period": "period", "grade": "grade"}


def published(rows, columns=STATES):
    return pd.DataFrame(rows, columns=columns).assign(start=columns[: len(rows)])[["start", *columns]]


def history(**accounts):
    rows = [
        (name, at, grade) for name, text in accounts.items() for at, grade in enumerate(text.split()) if grade != "_"
    ]
    return pd.DataFrame(rows, columns=["id", "period", "grade"])


def close(found, expected, tolerance=1e-9):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def assert_pds(frame, by_period):
    for period, expected in by_period.items():
        close(frame[frame.period == int(period)].cumulative_pd, expected)


def test_powers_and_generators_of_jarrow_lando_turnbull_equal_r(reference):
    jlt = reference("expected/lifetime/rating_matrices.json")["jlt"]
    table = published(jlt["matrix"])
    assert_pds(baselcli.lifetime_matrix(table, horizon=30).frame, jlt["cumulative_pd_by_year"])
    close(baselcli.lifetime_matrix(table, horizon=5).power, jlt["power_5"])
    for repair in ("weighted", "diagonal"):
        result = baselcli.lifetime_matrix(table, horizon=30, step="month", repair=repair)
        close(result.generator.rates, jlt[f"generator_{repair}"])
        assert (result.generator.negative_rates, result.generator.error) == (9, approx(jlt[f"l1_{repair}"]))
        assert result.generator.error == approx(jlt["published"][f"l1_{repair}"], abs=1e-6)
    assert_pds(result.frame, {12: jlt["one_year_pd_diagonal"], 30: jlt["pd_2_5_years_diagonal"]})


@pytest.mark.parametrize(("rule", "key"), [("pro-rata", "pro_rata"), ("stay", "stays_in_grade"), ("absorbing",) * 2])
def test_a_table_in_percent_with_withdrawn_ratings_equals_r(reference, rule, key):
    sp = reference("expected/lifetime/rating_matrices.json")["sp"]
    result = baselcli.lifetime_matrix(published(sp["one_year_percent"], [*STATES, "NR"]), unrated=rule)
    assert_pds(result.frame, sp[f"cumulative_pd_nr_{key}"])
    assert result.grades[-1] == "D"
    assert result.frame.grade.unique().tolist() == STATES[:-1]


def test_the_shift_equals_r_and_the_paper(reference, cli, write):
    fixture = reference("expected/lifetime/z_shift.json")
    average = np.array(fixture["average_matrix"])
    average /= average.sum(axis=1, keepdims=True)
    for key, z in (("z_plus_1", 1), ("z_minus_0.89", -0.89)):
        close(point_in_time_matrix(average, z, fixture["rho"]), fixture["computed"][key])
        close(point_in_time_matrix(average, z, fixture["rho"]), fixture["published"][key], 2e-4)
    cli("lifetime matrix --z down=-2,-1,0.5 --rho 0.12 -o out.csv", write("m.csv", published(average)))
    assert_pds(
        pd.read_csv("out.csv"), dict(enumerate(fixture["computed"]["rho_0.12_path"]["cumulative_pd_by_year"], 1))
    )


def test_the_shift_averages_to_the_matrix_and_leaves_empty_cells_empty():
    matrix = np.array([[0.9, 0.1, 0, 0], [0.1, 0.7, 0.19, 0.01], [0, 0.1 + 0.2, 0.6, 0.1], [0, 0, 0, 1]])
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    moved = np.array([point_in_time_matrix(matrix, z, 0.12) for z in nodes])
    close(np.tensordot(weights / weights.sum(), moved, 1), matrix)
    assert not moved[:, matrix == 0].any()
    assert point_in_time_matrix(matrix, 0, 0.12)[1, -1] == approx(0.0066, abs=5e-5)


def test_after_its_path_a_scenario_follows_the_average_matrix():
    table = published([[0.99, 0.01]], ["A", "Default"])
    frame = baselcli.lifetime_matrix(table, z=[0], rho=0.12, horizon=2).frame
    assert frame.conditional_pd.tolist() == approx([0.00657, 0.01], abs=1e-5)


@pytest.mark.parametrize("kind", ["absorbing", "with_cures"])
def test_card_arrears_equal_r(reference, kind):
    expected = reference("expected/lifetime/taiwan_transitions.json")[kind]
    codes = pd.read_csv(reference("data/taiwan.csv"))[["PAY_6", "PAY_5", "PAY_4", "PAY_3", "PAY_2", "PAY_0"]].to_numpy()
    ids, periods = np.indices(codes.shape).reshape(2, -1)
    grades = np.select([codes >= 3, codes >= 1], ["default", "late"], "current").ravel()
    rows = pd.DataFrame({"id": ids, "period": periods, "grade": grades})
    result = baselcli.lifetime_matrix(rows, **HISTORY, horizon=5, keep_cures=kind == "with_cures", memory="8MB")
    assert (result.grades, result.counts) == (["current", "late", "default"], expected["pooled_counts"])
    close(result.matrix, expected["pooled"], 1e-10)
    close(result.power, expected["pooled_power_5"], 1e-10)
    close(result.observed_power, expected["direct_april_to_september"], 1e-10)


def test_only_consecutive_periods_pair_and_a_cured_default_counts():
    rows = history(a="A A _ B", b="A B D B", c="B B B", d="A A")
    result = baselcli.lifetime_matrix(rows, **HISTORY, default_grade="D", horizon=2)
    assert result.counts == [[2, 1, 0], [0, 2, 1], [0, 0, 1]]
    assert result.frame.observed_cumulative_pd.tolist() == approx([0, 1 / 3, 1 / 3, 1 / 3])
    rows["bad"] = (rows.id == "d") & (rows.period == 1)
    assert baselcli.lifetime_matrix(rows, **HISTORY, default_grade="D", defaulted="bad").counts[0] == [1, 1, 1]
    for periods, months in (([201911, 201912, 202001, 202002], 1), ([2019, 2020, 2021, 2022], 12)):
        dated = rows.assign(period=np.array(periods)[rows.period])
        found = baselcli.lifetime_matrix(dated, **HISTORY, default_grade="D")
        assert (found.counts, found.period_months) == (result.counts, months)


def test_a_grade_without_accounts_has_no_row_and_no_curve():
    result = baselcli.lifetime_matrix(history(a="1 2", b="3 D", c="3 3"), **HISTORY, default_grade="D", horizon=2)
    assert result.as_json()["matrix"][1] == [None] * 4
    assert "in 2," in text_of(result, "grades_without_transitions")
    assert result.frame[["grade", "cumulative_pd"]].values.tolist() == [["1", 0], ["1", 0.5], ["3", 0.5], ["3", 0.75]]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (published([[90, 6, 1]], ["A", "B", "Default"]), {}, "sums to 97, not 100"),
        (published([[0.9, 0.1]], ["A", "X"]), {}, "--default-grade"),
        (published([[0.9, 0.1]], ["A", "Default"]), {"z": "-1"}, "--z and --rho"),
        (published([[0.9, 0, 0.1], [0, 1, 0]], ["B", "A", "Default"]), {"z": "-1", "rho": 0.1}, "best first"),
        (history(a="A A A D"), {}, "lifetime matrix --id"),
        (pd.concat([history(a="A Default")] * 2), HISTORY, "a second row"),
    ],
)
def test_bad_input_is_refused(table, options, message):
    with pytest.raises(baselcli.InputError, match=message):
        baselcli.lifetime_matrix(table, **options)


def test_a_matrix_without_a_real_logarithm_is_refused():
    with pytest.raises(baselcli.InputError, match="no real logarithm"):
        GeneratorMatrix.of(np.array([[0.2, 0.7, 0.1], [0.7, 0.2, 0.1], [0, 0, 1]]), "diagonal")


@pytest.mark.parametrize(
    ("rule", "expected"), [("pro-rata", [0.1, 0.19]), ("stay", [0.08, 0.1536]), ("absorbing", [0.08, 0.1376])]
)
def test_an_unrated_grade_of_a_published_matrix_follows_the_rule_for_withdrawn_ratings(rule, expected):
    table = published([[72, 20, 8]], ["A", "Gone", "Default"])
    result = baselcli.lifetime_matrix(table, unrated_grade="gone", unrated=rule, horizon=2)
    assert "Gone" not in result.grades
    assert result.frame.cumulative_pd.tolist() == approx(expected)


def test_a_label_of_a_history_is_a_grade_unless_it_is_named_as_unrated():
    rows = history(a="A A", b="A A", c="A A", d="A X", e="A Default")
    as_unrated = baselcli.lifetime_matrix(rows, **HISTORY, unrated_grade="X", horizon=1)
    assert (as_unrated.grades, as_unrated.matrix[0]) == (["A", "Default"], approx([3 / 4, 1 / 4]))
    as_a_grade = baselcli.lifetime_matrix(rows, **HISTORY, horizon=1)
    assert (as_a_grade.grades, as_a_grade.matrix[0]) == (["A", "X", "Default"], approx([3 / 5, 1 / 5, 1 / 5]))


@pytest.mark.parametrize(("options", "is_warned_of"), [({}, True), ({"defaulted": "in_default"}, False)])
def test_a_default_flag_beside_the_grades_is_not_passed_over_in_silence(options, is_warned_of):
    history = pd.DataFrame(
        {"id": [1, 1, 2, 2], "period": [1, 2] * 2, "grade": ["A", "Default", "A", "A"], "in_default": [0, 1, 0, 1]}
    )
    assert ("unused_column" in warning_codes(baselcli.lifetime_matrix(history, id="id", **options))) == is_warned_of
