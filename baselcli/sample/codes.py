"""Numbers that are not quantities: codes for a missing value, such as 9999, and categories, such as area codes."""

import re
from dataclasses import dataclass

import numpy as np

from baselcli.errors import counted, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import exact
from baselcli.notices import Notice, warning
from baselcli.tables import MAX_LEVELS, add_up

_NINES = [10.0**digits - last for digits in range(2, 13) for last in (1, 2, 3)]
_LARGE = {*_NINES, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99, 99999.99, 999999.99, 8888.0, 88888.0}
_SMALL_NEGATIVE = {-float(number) for number in range(1, 10)}
_USUAL = _LARGE | {-code for code in _LARGE} | _SMALL_NEGATIVE
_GAP = 0.2
"""A code lies at least this share of the other values' range beyond them. One that occurs once, a whole range."""
_NAMED_AS_CODE = re.compile(r"(?i)(.*[\W_])?(zip\d?|(zip|post|postal)?code|msa|cbsa|fips|naics|sic|nace)")


@dataclass(frozen=True)
class Extremes:
    """The rows that hold each of the usual codes, and the range of all other values.

    A chunk whose own ends are not codes holds none beyond that range, so it need not be searched.
    """

    codes: dict[float, int]
    low: float
    high: float

    @classmethod
    def of(cls, x: Floats, low: float, high: float) -> "Extremes":
        if low not in _USUAL and high not in _USUAL:
            return cls({}, low, high)
        is_code = np.isin(x, list(_USUAL))
        codes, rows = np.unique(x[is_code], return_counts=True)
        others = x[~is_code]
        found = dict(zip(codes.tolist(), rows.tolist(), strict=True))
        return cls(found, float(others.min(initial=np.inf)), float(others.max(initial=-np.inf)))

    def __add__(self, other: "Extremes") -> "Extremes":
        return Extremes(add_up(self.codes, other.codes), min(self.low, other.low), max(self.high, other.high))

    def likely_codes(self, is_whole: bool) -> dict[float, int]:
        """Those that stand apart from the other values, and a few small negatives in a column that has no others."""
        spread = self.high - self.low
        if not spread > 0:
            return {}
        likely = {}
        for code, rows in self.codes.items():
            gap = max(code - self.high, self.low - code)
            if code not in _SMALL_NEGATIVE and gap >= spread * (_GAP if rows > 1 else 1):
                likely[code] = rows
        negative = {code: rows for code, rows in self.codes.items() if code in _SMALL_NEGATIVE}
        # Whole numbers from -3 to 3 are a scale, and -1 beside 0 to 120 is a code.
        if self.low >= 0 and len(negative) <= 3 and (not is_whole or self.high >= 5 * len(negative)):
            likely |= negative
        return dict(sorted(likely.items()))


def code_warning(column: str, extremes: Extremes, codes: dict[float, int]) -> Notice:
    texts = [exact(code) for code in codes]
    return warning(
        "missing_value_code",
        f"{column} holds {listed(texts)} in {counted(sum(codes.values()), 'row')}, and otherwise runs from "
        f"{extremes.low:g} to {extremes.high:g}. If that is a code for a missing value, fit with "
        f"--special {column}={','.join(texts)} or --na {column}={texts[0]}.",
    )


def long_numbers(x: Floats, low: float, high: float) -> set[float] | None:
    """The distinct values of whole numbers that all have four or more digits, if they are few."""
    if len(x) and (
        low < 1000 or len(exact(low)) != len(exact(high)) or len(np.unique(x[: 4 * MAX_LEVELS])) > MAX_LEVELS
    ):
        return None
    return few(set(np.unique(x).tolist()))


def few(values: set[float]) -> set[float] | None:
    return values if len(values) <= MAX_LEVELS else None


def looks_like_categories(column: str, values: set[float] | None, rows: int) -> bool:
    """For whole numbers: by the name, or by a few long values of one length that are neither round nor years."""
    if _NAMED_AS_CODE.fullmatch(column):
        return True
    if not values or not 5 <= len(values) <= rows / 10 or len({len(exact(value)) for value in values}) > 1:
        return False
    are_years = min(values) >= 1800 and max(values) <= 2100
    return not are_years and sum(value % 50 == 0 for value in values) < len(values) / 2


def category_warnings(columns: list[str]) -> list[Notice]:
    if not columns:
        return []
    advice = f"If so, pass --categorical {','.join(columns)}."
    return [
        warning(
            "numbers_look_categorical", f"Read as quantities, but they look like codes: {listed(columns)}. {advice}"
        )
    ]
