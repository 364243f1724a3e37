import numpy as np

from baselcli.history import NO_ROW, timeline_keys
from baselcli.history.spells import find_default_spells, probation_rows


def marks(text):
    """Read a mask from text such as "..x.", in which a space only separates the owners."""
    return np.array([character == "x" for character in text.replace(" ", "")], bool)


def test_probation_counts_calendar_months_and_does_not_pass_to_the_next_owner():
    owners = np.array([0, 0, 0, 0, 0, 1, 1])
    months = np.array([0, 1, 3, 4, 5, 5, 6])
    on_probation = probation_rows(marks("x...x .."), timeline_keys(owners, months), probation_months=3)
    assert on_probation.tolist() == marks(".xx.. ..").tolist()


def test_each_run_of_rows_in_default_is_one_spell_of_its_own_owner():
    spells = find_default_spells(marks(".xx..x x. .x"), first_rows=np.array([0, 6, 8]))
    assert spells.start.tolist() == [1, 5, 6, 9]
    assert spells.cure.tolist() == [3, NO_ROW, 7, NO_ROW]
    assert spells.performing_since.tolist() == [0, 3, 6, 8]
    assert spells.is_repeat.tolist() == [False, True, False, False]


def test_no_rows_have_no_spells():
    assert len(find_default_spells(marks(""), first_rows=np.array([], int)).start) == 0
