import numpy as np
import pandas as pd
import pytest

import baselcli
from tests.notices import text_of


def migrate(start, end, **options):
    base, current = (pd.DataFrame({"id": range(len(grades)), "grade": grades}) for grades in (start, end))
    return baselcli.validate_migration(base, current, id="id", **options)


@pytest.mark.parametrize(
    "scale",
    [
        "Aaa Aa A Baa Ba B Caa",
        "Aaa Aa1 Aa3 A1 Baa2 Ba1 B3 Caa1 Ca C",
        "AAA AA+ AA A- BBB BB B CCC/C",
        "1 2+ 2 2- 3+ 10",
        "A+ A A- B+ B C D E",
        "R1 R2a R2b R10",
        "A1 A2 B1 B2 C1",
    ],
)
def test_known_scales_are_put_in_order(scale):
    grades = sorted(scale.split())
    assert migrate(grades, grades).grades == scale.split()


def test_an_unknown_scale_is_not_guessed():
    grades = ["Strong", "Good", "Weak"]
    with pytest.raises(baselcli.InputError, match="--order"):
        migrate(grades, grades)
    assert migrate(grades, grades, order=grades).grades == grades


@pytest.mark.parametrize("best", ["AAA", "A", "1"])
def test_d_is_a_default_and_nr_no_rating(best):
    found = migrate([best] * 4 + ["D"], [best, "D", "NR", "NR", "D"])
    assert (found.grades, found.counts) == ([best], [[1, 1, 2, 0]])


def test_d_among_letters_is_live_if_accounts_move_up_from_it():
    found = migrate(list("ABCDD"), list("ABCCD"))
    assert found.grades == list("ABCD")
    assert "--default-grade D" in text_of(found, "d_taken_as_live_grade")
    assert migrate(list("ABCDD"), list("ABCCD"), default_grade="D").grades == list("ABC")


def test_a_monotone_matrix_of_many_grades_is_mostly_green():
    def verdict(seed):
        rng, start = np.random.default_rng(seed), np.repeat(np.arange(20), 500)
        chances = 0.5 ** np.abs(np.arange(20) - np.arange(20)[:, None]) + 0.02
        end = np.concatenate([rng.choice(20, 500, p=row / row.sum()) for row in chances])
        return migrate(start + 1, end + 1).verdict

    assert [verdict(seed) for seed in range(40)].count("green") >= 36


def test_every_account_down_a_notch_is_red_and_too_few_accounts_are_not_assessed():
    start = np.repeat(np.arange(1, 8), 50)
    found = migrate(start, start + 1)
    assert found.verdict == "red"
    assert "50 accounts moved to 2" in found.reasons[0]
    assert migrate([1, 2], [2, 2]).verdict is None
