"""Grades in `validate pd`: their PDs beside a score, their order, inversions, and loans that are in default."""

import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import baselcli
from tests.notices import codes, text_of, warning_codes
from tests.validate.findings import lights_of


def graded(*grades):
    """Each grade is its name, its PD, its loans and its defaults."""
    rows = [
        (name, pd_, bad, count)
        for name, pd_, loans, defaults in grades
        for bad, count in ((1, defaults), (0, loans - defaults))
    ]
    return pd.DataFrame(rows, columns=["grade", "predicted_pd", "bad", "n"])


def validate(frame, **options):
    return baselcli.validate_pd(frame, **{"target": "bad", "weight": "n", "grade": "grade"} | options)


PERFORMING = (("AA", 0.005, 4000, 20), ("BBB", 0.02, 2000, 40), ("B", 0.1, 1000, 100))


@pytest.fixture
def points():
    frame = graded(("A", 0.0001, 1000, 10), ("B", 0.001, 1000, 200)).rename(columns={"predicted_pd": "pd"})
    return frame.assign(score=frame.grade.map({"A": 700, "B": 500}), region="north")


def test_a_score_is_ranked_while_the_pds_of_its_grades_are_tested(points):
    result = validate(points, score="score", higher_is="safer", grade_pd="pd")
    assert result.verdict == "red"
    assert result.auc == approx((200 * 990 + (200 * 800 + 10 * 990) / 2) / (210 * 1790))
    assert result.grades[0].jeffreys_p == approx(stats.beta.cdf(0.0001, 10.5, 990.5), rel=1e-6, abs=0)
    assert (result.mean_pd, result.mean_grade_pd) == (None, approx(0.00055))


def test_the_grades_pds_beside_a_score_are_tested_in_segments_too(points):
    assert validate(points, score="score", higher_is="safer", grade_pd="pd", by="region").segments[0].verdict == "red"


def test_an_option_of_the_level_is_named_where_there_is_only_a_score(points):
    assert "--rho" in text_of(validate(points, score="score", higher_is="safer", rho=0.1), "unused_option")


def test_a_column_of_the_grades_pds_that_is_not_used_is_named(points):
    result = validate(points.rename(columns={"pd": "Grade PD"}), score="score", higher_is="safer")
    assert '--grade-pd "Grade PD"' in text_of(result, "unused_column")


def test_a_column_of_grades_that_is_not_used_is_named():
    assert "--grade grade" in text_of(validate(graded(*PERFORMING), grade=None), "unused_column")


def test_a_threshold_of_another_command_is_named():
    assert "--light psi" in text_of(validate(graded(*PERFORMING), light="psi=0.2,0.3"), "unused_option")


@pytest.mark.parametrize(("grade", "advises_buckets"), [("grade", False), (None, True)])
def test_fewer_buckets_are_advised_only_where_buckets_are_tested(grade, advises_buckets):
    result = validate(graded(("A", 0.0001, 1000, 0), ("B", 0.02, 1000, 20)), grade=grade)
    assert ("--buckets" in result.tests["hosmer_lemeshow"].reason) == advises_buckets


def test_fewer_buckets_are_not_advised_where_even_one_expects_too_few_defaults():
    result = validate(graded(("A", 0.0001, 1000, 0), ("B", 0.001, 1000, 1)), grade=None)
    assert "--buckets" not in result.tests["hosmer_lemeshow"].reason


@pytest.mark.parametrize(
    "names",
    [("AA", "A", "BBB", "B"), ("Aaa", "A2", "Baa1", "B3"), ("L", "M", "H", "X"), ("strong", "good", "fair", "poor")],
)
def test_grades_are_listed_in_order_of_risk(names):
    frame = graded(*((name, 0.01 * rank, 1000, 10 * rank) for rank, name in enumerate(names, 1)))
    assert tuple(grade.grade for grade in validate(frame).grades) == names


def test_an_agencys_grades_keep_their_order_whatever_their_scores():
    frame = graded(("AA", 0.02, 1000, 20), ("A", 0.01, 1000, 10), ("BB", 0.05, 1000, 50))
    assert [grade.grade for grade in validate(frame).grades] == ["AA", "A", "BB"]


@pytest.mark.parametrize(
    ("name", "pd_", "grade"),
    [("D", 1, "grade"), ("D", 0.5, "grade"), ("Default", 0.5, "grade"), ("99", 1, "grade"), ("D", 1, None)],
)
def test_loans_in_default_are_left_out_with_a_warning(name, pd_, grade):
    result = validate(graded(*PERFORMING, (name, pd_, 150, 150)), grade=grade)
    expected = validate(graded(*PERFORMING), grade=grade)
    assert (result.n, result.auc, result.herfindahl) == approx((7000, expected.auc, expected.herfindahl))
    assert "150 rows" in text_of(result, "defaulted_loans_left_out")


def test_a_default_grade_is_left_out_of_the_ranking_of_a_score():
    frame = graded(*PERFORMING, ("D", 1, 150, 150)).assign(points=lambda rows: 800 - 500 * rows.predicted_pd)
    assert validate(frame, score="points", higher_is="safer").n == 7000


def test_a_banks_own_grade_d_is_performing():
    frame = graded(*((name, 0.01 * rank, 1000, 10 * rank) for rank, name in enumerate("ABCD", 1)))
    assert validate(frame).n == 4000


@pytest.mark.parametrize(("next_highest", "is_left_out"), [(0.9, True), (0.91, False)])
def test_a_pd_of_one_is_kept_where_it_looks_like_a_cap(next_highest, is_left_out):
    frame = graded(*PERFORMING, ("C", next_highest, 100, 90), ("C", 1, 50, 50))
    assert ("defaulted_loans_left_out" in codes(validate(frame, grade=None))) == is_left_out


def test_loans_in_default_can_be_kept():
    result = validate(graded(*PERFORMING, ("D", 1, 150, 150)), include_defaulted=True)
    assert (result.n, warning_codes(result)) == (7150, [])


def test_a_sample_of_defaulted_loans_alone_is_refused():
    with pytest.raises(baselcli.InputError, match="in default already"):
        validate(graded(("D", 1, 150, 140)))


def inverted(defaults_in_2):
    return graded(("1", 0.002, 8000, 4), ("2", 0.01, 4000, defaults_in_2), ("3", 0.012, 4000, 8), ("4", 0.1, 2000, 190))


@pytest.mark.parametrize("options", [{}, {"grade": None}, {"score": "predicted_pd", "higher_is": "riskier"}])
def test_an_inversion_of_two_grades_is_amber(options):
    result = validate(inverted(36), **options)
    assert (result.verdict, lights_of(result, "inversion")) == ("amber", ["amber"])


@pytest.mark.parametrize("defaults", [24, 25])
def test_an_inversion_is_tested_as_one_of_all_pairs_with_half_of_the_significance_level(defaults):
    p_value = stats.binomtest(defaults, defaults + 8, alternative="greater").pvalue
    assert bool(lights_of(validate(inverted(defaults)), "inversion")) == (p_value < 0.025 / 6)


def test_a_light_that_is_better_than_its_p_value_is_explained(cli, write):
    write("prudent.csv", graded(("A", 0.02, 4000, 50), ("B", 0.2, 1000, 180)))
    command = "validate pd prudent.csv --target bad --weight n --grade grade"
    test = cli(f"{command} --json").json["tests"]["hosmer_lemeshow"]
    assert (test["p_value"] < 0.01, test["light"]) == (True, "green")
    assert test["light_reason"] in " ".join(cli(command).out.split())


def test_a_pd_that_is_too_low_in_every_grade_is_one_sentence():
    frame = graded(*((str(rank), 0.002 * 2**rank, 5000, 60 * 2**rank) for rank in range(6)))
    result = validate(frame)
    assert (len(result.reasons), len(lights_of(result, "grade_level"))) == (1, 6)
