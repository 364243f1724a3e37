"""Numbers that are not quantities: codes for a missing value such as 9999, categories such as area codes, and dates."""

import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from baselcli.errors import counted, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import exact_text
from baselcli.notices import Notice, warning
from baselcli.tables import MAX_LEVELS, add_up, name_key

_NINES = [10.0**digits - last for digits in range(2, 13) for last in (1, 2, 3)]
"""These are 99, 98 and 97, then 999, 998 and 997, and so on."""
_LARGE_CODES = {*_NINES, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99, 99999.99, 999999.99, 8888.0, 88888.0}
_SMALL_NEGATIVE_CODES = {-float(number) for number in range(1, 10)}
_COMMON_CODES = _LARGE_CODES | {-code for code in _LARGE_CODES} | _SMALL_NEGATIVE_CODES
_MIN_GAP = 0.2
"""A code lies at least this share of the other values' range beyond them. If it occurs once, it needs a whole range."""
_CATEGORY_NAME = re.compile(r"(?i)(.*[\W_])?(zip\d?|(zip|post|postal)?code|msa|cbsa|fips|naics|sic|nace)")
_ISO_LAYOUTS = frozenset({"YYYYMM", "YYYYMMDD"})
_DATE_LAYOUTS = _ISO_LAYOUTS | {"YYMMDD", "DDMMYY", "MMDDYY", "DDMMYYYY", "MMDDYYYY"}
_DATE_PARTS = {"YYYY": (1900, 2100), "YY": (0, 99), "MM": (1, 12), "DD": (1, 31)}
_MIN_DISTINCT_DATES = 6
"""One number in 27 reads as YYMMDD by chance, so a layout that is not ISO's needs this many distinct values."""
_LEAST_SHORT_DATE = 10101


@dataclass(frozen=True)
class ColumnExtremes:
    """The common missing-value codes that a column holds, and the range of all its other values."""

    codes: dict[float, int]
    """The number of rows that hold each code."""
    low: float
    high: float

    @classmethod
    def of(cls, values: Floats, low: float, high: float) -> "ColumnExtremes":
        """Look for codes among values that run from `low` to `high`.

        If neither end is a code, no code lies beyond the other values, so the values need not be searched.
        """
        if low not in _COMMON_CODES and high not in _COMMON_CODES:
            return cls({}, low, high)
        is_code = np.isin(values, list(_COMMON_CODES))
        codes, rows = np.unique(values[is_code], return_counts=True)
        rows_by_code = dict(zip(codes.tolist(), rows.tolist(), strict=True))
        others = values[~is_code]
        return cls(rows_by_code, float(others.min(initial=np.inf)), float(others.max(initial=-np.inf)))

    def __add__(self, other: "ColumnExtremes") -> "ColumnExtremes":
        return ColumnExtremes(add_up(self.codes, other.codes), min(self.low, other.low), max(self.high, other.high))

    def likely_codes(self, is_whole: bool) -> dict[float, int]:
        """Return the number of rows of each value that is probably a code. `is_whole` is true of whole numbers.

        These are large codes far from the other values, and a few small negative ones in a column that has no other
        negative values.
        """
        spread = self.high - self.low
        if not spread > 0:
            return {}
        likely = {}
        small_negative = {}
        for code, rows in self.codes.items():
            gap = max(code - self.high, self.low - code)
            min_gap = _MIN_GAP * spread if rows > 1 else spread
            if code in _SMALL_NEGATIVE_CODES:
                small_negative[code] = rows
            elif gap >= min_gap:
                likely[code] = rows
        # Whole numbers from -3 to 3 are a scale, and -1 beside 0 to 120 is a code.
        is_scale = is_whole and self.high < 5 * len(small_negative)
        if self.low >= 0 and len(small_negative) <= 3 and not is_scale:
            likely |= small_negative
        return dict(sorted(likely.items()))

    def describe(self, codes: dict[float, int]) -> str:
        """Return what a column holds, as the rest of a sentence that starts with its name."""
        rows = counted(sum(codes.values()), "row")
        others = f"{self.low:g} to {self.high:g}"
        return f"holds {listed(map(exact_text, codes))} in {rows}, and otherwise runs from {others}"


def code_warning(column: str, extremes: ColumnExtremes, codes: dict[float, int]) -> Notice:
    """Return the warning that a column seems to hold these codes for a missing value."""
    texts = [exact_text(code) for code in codes]
    return warning(
        "missing_value_code",
        f"{column} {extremes.describe(codes)}. If that is a code for a missing value, pass --na {column}={texts[0]}, "
        f"or fit with `fit-pd --special {column}={','.join(texts)}`.",
    )


def distinct_long_numbers(values: Floats, low: float, high: float) -> set[float] | None:
    """Return the distinct values of whole numbers from `low` to `high`, if they could be the codes of categories.

    They could be if they are few, and all have one length of four or more digits. Otherwise the result is None.
    """
    if not len(values):
        return set()
    if low < 1000 or len(exact_text(low)) != len(exact_text(high)):
        return None
    if len(np.unique(values[: 4 * MAX_LEVELS])) > MAX_LEVELS:  # The first rows spare most columns a full sort.
        return None
    return unless_too_many(set(np.unique(values).tolist()))


def unless_too_many(values: set[float]) -> set[float] | None:
    """Return the values, or None if they are more than the levels that a category may have."""
    return values if len(values) <= MAX_LEVELS else None


def looks_like_categories(column: str, long_numbers: set[float] | None, rows: int) -> bool:
    """Say whether a column of whole numbers seems to hold categories.

    Its name may say so. Otherwise it must have a few long values of one length, which are neither round nor years.
    """
    if _CATEGORY_NAME.fullmatch(column):
        return True
    if not long_numbers or not 5 <= len(long_numbers) <= rows / 10:
        return False
    have_one_length = len({len(exact_text(value)) for value in long_numbers}) == 1
    are_years = min(long_numbers) >= 1800 and max(long_numbers) <= 2100
    are_round = sum(value % 50 == 0 for value in long_numbers) >= len(long_numbers) / 2
    return have_one_length and not are_years and not are_round


def category_warnings(columns: list[str]) -> list[Notice]:
    """Return one warning for all these columns of numbers that seem to hold categories, if there are any."""
    if not columns:
        return []
    text = (
        f"Read as quantities, but they look like codes: {listed(columns)}. "
        f"If so, fit with `fit-pd --categorical {','.join(columns)}`."
    )
    return [warning("numbers_look_categorical", text)]


def date_layouts(values: Floats, low: float, high: float) -> frozenset[str]:
    """Return the layouts in which all these whole numbers, which run from `low` to `high`, read as dates."""
    if not len(values):
        return _DATE_LAYOUTS
    if low < 0 or high >= 1e8:
        return frozenset()
    ends = np.array([low, high])  # These, or the first values, settle most columns.
    return frozenset(
        layout for layout in _DATE_LAYOUTS if all(_fit_layout(part, layout) for part in (ends, values[:64], values))
    )


def _fit_layout(values: Floats, layout: str) -> bool:
    rest = values.astype(np.int64)
    for part in reversed(re.findall("Y+|M+|D+", layout)):
        rest, digits = np.divmod(rest, 10 ** len(part))
        least, greatest = _DATE_PARTS[part]
        if digits.min() < least or digits.max() > greatest:
            return False
    return not rest.any()


def looks_like_dates(layouts: frozenset[str], high: float, long_numbers: set[float] | None) -> bool:
    """Say whether numbers up to `high` that fit these layouts are dates. `long_numbers` has them, if they are few."""
    if layouts & _ISO_LAYOUTS:
        return True
    are_many = long_numbers is None or len(long_numbers) >= _MIN_DISTINCT_DATES
    return bool(layouts) and high >= _LEAST_SHORT_DATE and are_many


def fits_date_format(column: str, values: Floats, date_format: str) -> bool:
    """Say whether whole numbers are all dates as --date-format writes them.

    Any number is a count of days for Excel or SAS, so there the column's name must say that it holds dates.
    """
    if date_format in ("excel", "sas"):
        return not {"date", "dt"}.isdisjoint(name_key(column))
    if not re.fullmatch("(%[yYmdj]){2,}", date_format):
        return False
    width = len(datetime(2000, 1, 1).strftime(date_format))
    texts = [f"{value:0{width}.0f}" for value in values]
    try:
        return all(datetime.strptime(text, date_format).strftime(date_format) == text for text in texts)
    except (ValueError, re.error):
        return False
