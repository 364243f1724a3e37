import numpy as np
import pandas as pd
import pytest

import baselcli
from tests.notices import codes, text_of, warning_codes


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


def migrate_with_pds(start, end, pds, **options):
    base, current = (
        pd.DataFrame({"id": range(len(grades)), "grade": grades, "grade_pd": [pds[grade] for grade in grades]})
        for grades in (start, end)
    )
    return baselcli.validate_migration(base, current, id="id", **options)


@pytest.mark.parametrize(
    ("pd_of_9", "grades", "first_row"), [(1, "12", [1, 0, 1, 0, 0]), (0.99, "129", [1, 0, 1, 0, 0, 0])]
)
def test_a_grade_with_a_pd_of_one_is_a_default(pd_of_9, grades, first_row):
    found = migrate_with_pds([1, 1, 2, 9], [1, 9, 2, 9], {1: 0.01, 2: 0.05, 9: pd_of_9})
    assert (found.grades, found.counts[0]) == (list(grades), first_row)


def test_a_scale_whose_highest_number_is_best_has_its_upgrades_the_right_way_round():
    found = migrate_with_pds([1, 2, 3, 3], [2, 3, 3, 3], {1: 0.1, 2: 0.03, 3: 0.01})
    assert (found.grades, found.upgrade_share, found.downgrade_share) == (["3", "2", "1"], 0.5, 0)


def test_one_grade_whose_pd_is_out_of_line_does_not_reorder_the_scale():
    assert migrate_with_pds([1, 2, 3], [1, 2, 3], {1: 0.02, 2: 0.01, 3: 0.05}).grades == ["1", "2", "3"]


def test_the_pds_order_grades_whose_names_do_not():
    pds = {"Strong": 0.001, "Good": 0.01, "Weak": 0.1}
    assert migrate_with_pds(sorted(pds), sorted(pds), pds).grades == list(pds)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"order": "1,2", "default_grade": "9"}, []),
        ({"order": "2,1", "default_grade": "9"}, ["grade_order_reversed"]),
        ({"order": "1,2,9"}, ["default_grade_taken_as_live"]),
        ({"default_grade": "Def"}, ["grade_not_in_tables"]),
    ],
)
def test_options_that_the_tables_contradict_draw_a_warning(options, expected):
    assert warning_codes(migrate_with_pds([1, 2, 9], [1, 2, 9], {1: 0.01, 2: 0.05, 9: 1}, **options)) == expected


def test_a_column_pd_that_holds_no_pds_is_passed_over():
    assert migrate_with_pds([1, 2], [1, 2], {1: 5, 2: 1}).grades == ["1", "2"]


def test_a_default_flag_that_is_not_used_is_named():
    table = pd.DataFrame({"id": [1, 2], "grade": [1, 2], "Default": [0, 1]})
    assert "--target Default" in text_of(baselcli.validate_migration(table, table, id="id"), "unused_column")
    assert "unused_column" not in codes(baselcli.validate_migration(table, table, id="id", target="Default"))
