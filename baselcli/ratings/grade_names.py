"""What the name of a grade tells: which grades are better than which, and which mean a default or no rating."""

import re
from collections.abc import Iterable

_SP_LETTERS = ("aaa", "aa", "a", "bbb", "bb", "b", "ccc", "cc", "c")
_MOODYS_LETTERS = ("aaa", "aa", "a", "baa", "ba", "b", "caa", "ca", "c")
_AGENCY_SCALES = (
    [letters + notch for letters in _SP_LETTERS for notch in ("+", "(high)", "", "-", "(low)", "/c")],
    [letters + notch for letters in _MOODYS_LETTERS for notch in ("1", "", "2", "3", "-c")],
)
"""The grades that rating agencies use, best first."""
_NOTCH_RANKS = {"++": -2, "+": -1, "": 0, "-": 1, "--": 2}
_GRADE_PARTS = re.compile(r"(?P<stem>\D*?)(?P<number>\d+(?:\.\d+)?)?(?P<letter>(?<=\d)[a-z])?(?P<notch>[-+]{0,2})")
"""The parts of a bank's own grade. For example, `R4b+` has the stem R, the number 4, the letter b and the notch +."""

DEFAULT_WORDS = {"default", "defaulted", "def", "dflt", "sd", "rd", "ddd", "dd"}
"""The names that mean a default. A plain D is not among them, as a bank's scale may have it as a performing grade."""
UNRATED_WORDS = {"nr", "n.r.", "wr", "wd", "unrated", "notrated", "withdrawn"}
"""The names that mean that a rating is missing or withdrawn."""


def grade_key(grade: str) -> str:
    """Return a grade's name in lower case, without spaces, and with a plain hyphen for a minus sign."""
    return "".join(grade.lower().replace("−", "-").replace("–", "-").split())


def is_agency_scale(grades: Iterable[str]) -> bool:
    """Say whether the grades are a rating agency's. One must have two letters, as A, B and C could be any bank's."""
    keys = {grade_key(grade) for grade in grades}
    fits_a_scale = any(keys <= set(scale) for scale in _AGENCY_SCALES)
    return fits_a_scale and any(re.match("[a-z]{2}", key) for key in keys)


def best_first(grades: Iterable[str]) -> list[str] | None:
    """Return the grades from best to worst, or None if their names do not tell the order.

    The grades of a rating agency follow its scale. Others must share a stem, or differ in its last letter only. They
    are ordered by that letter, then by their number, and then by their notch.
    """
    keys = {grade: grade_key(grade) for grade in grades}
    for scale in _AGENCY_SCALES:
        if set(keys.values()) <= set(scale):
            return sorted(keys, key=lambda grade: scale.index(keys[grade]))
    parts = {}
    for grade, key in keys.items():
        match = _GRADE_PARTS.fullmatch(key)
        if match is None:
            return None
        parts[grade] = match
    stems = {match["stem"] for match in parts.values()}
    if len(stems) > 1 and not _differ_in_last_letter(stems):
        return None
    return sorted(keys, key=lambda grade: _rank(parts[grade]))


def _rank(parts: re.Match[str]) -> tuple[str, float, str, int]:
    """Return a key that sorts a better grade first."""
    return parts["stem"], float(parts["number"] or 0), parts["letter"] or "", _NOTCH_RANKS.get(parts["notch"], 0)


def _differ_in_last_letter(stems: set[str]) -> bool:
    """Say whether the stems are like A, B and C, or like Class A and Class B."""
    return all(stem[-1:].isalpha() for stem in stems) and len({stem[:-1] for stem in stems}) == 1
