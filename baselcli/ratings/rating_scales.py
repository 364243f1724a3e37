"""Which grades are better than which, and which of them mean a default or no rating."""

import re
from collections.abc import Iterable

_LETTERS = ("aaa", "aa", "a", "bbb", "bb", "b", "ccc", "cc", "c")
_MOODYS = ("aaa", "aa", "a", "baa", "ba", "b", "caa", "ca", "c")
_AGENCY_SCALES = (
    [grade + notch for grade in _LETTERS for notch in ("+", "(high)", "", "-", "(low)", "/c")],
    [grade + notch for grade in _MOODYS for notch in ("1", "", "2", "3", "-c")],
)
_NOTCHES = {"++": -2, "+": -1, "": 0, "-": 1, "--": 2}
_NUMBERED = re.compile(r"(?P<stem>\D*?)(?P<number>\d+(?:\.\d+)?)?(?P<letter>(?<=\d)[a-z])?(?P<notch>[-+]{0,2})")

DEFAULT_WORDS = {"default", "defaulted", "def", "dflt", "sd", "rd", "ddd", "dd"}
UNRATED_WORDS = {"nr", "n.r.", "wr", "wd", "unrated", "notrated", "withdrawn"}


def grade_key(grade: str) -> str:
    return "".join(grade.lower().replace("−", "-").replace("–", "-").split())


def is_agency_scale(grades: Iterable[str]) -> bool:
    """With at least one grade that only an agency would use: A, B and C alone could be any bank's."""
    keys = {grade_key(grade) for grade in grades}
    return any(keys <= set(scale) for scale in _AGENCY_SCALES) and any(re.match("[a-z]{2}", key) for key in keys)


def best_first(grades: Iterable[str]) -> list[str] | None:
    """On an agency's scale, or by one letter or a shared stem, then a number, then a notch. None for other names."""
    keys = {grade: grade_key(grade) for grade in grades}
    for scale in _AGENCY_SCALES:
        if set(keys.values()) <= set(scale):
            return sorted(keys, key=lambda grade: scale.index(keys[grade]))
    parts = {grade: match for grade, key in keys.items() if (match := _NUMBERED.fullmatch(key))}
    stems = {match["stem"] for match in parts.values()}
    if len(parts) < len(keys) or (len(stems) > 1 and not _differ_in_one_letter(stems)):
        return None

    def place(grade: str) -> tuple[str, float, str, int]:
        match = parts[grade]
        return match["stem"], float(match["number"] or 0), match["letter"] or "", _NOTCHES.get(match["notch"], 0)

    return sorted(keys, key=place)


def _differ_in_one_letter(stems: set[str]) -> bool:
    """A, B, C; or Class A, Class B."""
    return all(stem[-1:].isalpha() for stem in stems) and len({stem[:-1] for stem in stems}) == 1
