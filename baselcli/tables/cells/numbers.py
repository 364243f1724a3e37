"""Numbers as people write them: `13.5%`, `$56,405.54`, `R$ 56.405,54`, `(1,200)`, `1e-3`."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.tables.cells.distinct import merged_counts, string_bytes

_SPACES = " \u00a0\u202f"
_GAP = f"[{_SPACES}]"
_CURRENCY = r"(?:(?:R|US|A|C|HK|NZ)?\$|€|£|¥|₹|USD|EUR|BRL|GBP|CHF|JPY)"
_CELL = (
    rf"^(?P<before>\(?[-+−]?{_GAP}*{_CURRENCY}?{_GAP}*[-+−(]?)"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,'’{_SPACES}]*[0-9])?[.,]?)(?P<exponent>(?:[eE][-+]?[0-9]{{1,3}})?)"
    rf"(?P<after>[-)]?{_GAP}*(?:%|{_CURRENCY})?\)?)$"
)
_INFINITE = r"(?i:^[-+]?inf(?:inity)?$)"
_THOUSANDS_OR_DECIMALS = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$"
_TRIAL_CELLS = 64
_MAX_TYPO_SHARE = 0.2
_MIN_CODE_SHARE = 0.2
_OVERLONG = r"^-?[0-9]{19,}$"
_CODE = r"^(?:0[0-9]+|[0-9]{19,})$"


def _digits_pattern(decimal: str) -> str:
    """Return the pattern of a number's digits under a decimal mark, with each usual way of grouping thousands."""
    group = "[,]" if decimal == "." else "[.]"
    whole = [
        "[0-9]*",
        f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+",
        f"[1-9][0-9]{{0,2}}(?:(?:{_GAP}|['’])[0-9]{{3}})+",
        f"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}",  # lakh and crore
    ]
    return f"^(?:{'|'.join(whole)})(?:[{decimal}][0-9]*)?$"


def matches(text: pa.Array, pattern: str) -> Mask:
    """Mark the cells in which a regular expression is found. A null is not marked."""
    return pc.match_substring_regex(text, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def plain_numbers(text: pa.Array) -> Floats | None:
    """Return the numbers quickly if every cell is null or is written as programs write it. Otherwise return None."""
    try:
        pc.cast(text[:_TRIAL_CELLS], pa.float64())  # Arrow words an error for every cell that fails, which is slow.
        return pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


class WrittenNumbers:
    """Trimmed cells, taken apart once and then read under either decimal mark."""

    def __init__(self, text: pa.Array) -> None:
        before, self.digits, self._exponent, after = pc.extract_regex(text, _CELL).flatten()
        opens_bracket = matches(before, r"\(")
        closes_bracket = matches(after, r"\)")
        signs = pc.count_substring_regex(pc.binary_join_element_wise(before, after, ""), "[-+−(]")
        has_one_sign = signs.fill_null(2).to_numpy() <= 1
        self._well_formed = (opens_bracket == closes_bracket) & has_one_sign & ~matches(after, r"\).*\)")
        self._negative = opens_bracket | matches(before, "[-−]") | matches(after, "-")
        self.percent = matches(after, "%")
        self.money = opens_bracket | matches(before, _CURRENCY) | matches(after, _CURRENCY)

    def read(self, decimal: str) -> Floats:
        """Return the numbers under this decimal mark, with NaN where a cell is not one."""
        valid = self._well_formed & matches(self.digits, _digits_pattern(decimal))
        digits = pc.replace_substring(pc.replace_substring_regex(self.digits, f"[^0-9{decimal}]", ""), ",", ".")
        # Moving the point in the text gives the same float as typing 0.135; dividing by 100 may not.
        has_exponent = matches(self._exponent, ".")
        exponent = pc.if_else(pa.array(self.percent & ~has_exponent), "e-2", self._exponent)
        text = pc.if_else(pa.array(valid), pc.binary_join_element_wise(digits, exponent, ""), None)
        values = pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)
        return values * np.where(self._negative, -1, 1) / np.where(self.percent & has_exponent, 100, 1)


@dataclass(frozen=True)
class NumberEvidence:
    """How many cells of a column speak for each way of reading it."""

    filled: int = 0
    numbers: int = 0
    point_only: int = 0
    """These cells are numbers only if the decimal mark is a point, as in 1.5."""
    comma_only: int = 0
    """These cells are numbers only if the decimal mark is a comma, as in 1,5."""
    ambiguous_comma: int = 0
    """These cells have a comma that may mark thousands or decimals, as in 1,234."""
    ambiguous_point: int = 0
    """These cells have a point that may mark thousands or decimals, as in 1.234."""
    ambiguous_not_money: int = 0
    """These ambiguous cells have neither a currency nor an accountant's brackets."""
    percents: int = 0
    bare_above_one: int = 0
    """These cells are above 1 in size, and have no percent sign."""
    codes: int = 0
    """These cells have a leading zero, as in 00123, or 19 digits or more."""
    overlong: int = 0
    """These cells are whole numbers that 64 bits cannot hold."""
    not_integers: int = 0
    infinite: int = 0
    length: int = 0
    squared_length: int = 0
    """The sums of the cells' lengths and of their squares show whether all cells have one width."""

    def __add__(self, other: "NumberEvidence") -> "NumberEvidence":
        return NumberEvidence(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    @classmethod
    def of(cls, text: pa.Array, counts: Integers | None = None) -> "NumberEvidence":
        """Count the evidence in trimmed cells.

        With `counts`, each cell stands for so many rows, and none may be null. Without them, nulls are passed over.
        """
        if counts is None:
            text = text.drop_null()
            counts = np.ones(len(text), np.int64)
        values = plain_numbers(text)
        if values is not None:
            return cls._of_plain(text, values, counts)
        lengths = pc.binary_length(text).to_numpy().astype(np.int64)
        is_like_number = matches(text, f"{_CELL}|{_INFINITE}")
        evidence = cls(
            filled=int(counts.sum()),
            not_integers=int(counts[~is_like_number].sum()),
            length=int(counts @ lengths),
            squared_length=int(counts @ lengths**2),
        )
        if not is_like_number.any():
            return evidence
        return evidence + cls._of_written(*merged_counts(text.filter(is_like_number), counts[is_like_number]))

    @classmethod
    def if_plain(cls, text: pa.Array, counts: Integers) -> "NumberEvidence | None":
        """Count the evidence in untrimmed cells if each is a number as programs write it. Otherwise return None."""
        values = plain_numbers(text)
        return None if values is None or np.isnan(values).any() else cls._of_plain(text, values, counts)

    @classmethod
    def _of_written(cls, text: pa.Array, counts: Integers) -> "NumberEvidence":
        """Count the evidence in cells that look like numbers, by reading each under both decimal marks."""
        written = WrittenNumbers(text)
        point = written.read(".")
        comma = written.read(",")
        by_point = ~np.isnan(point)
        by_comma = ~np.isnan(comma)
        ambiguous = by_point & by_comma & (point != comma)
        has_comma = matches(written.digits, ",")
        infinite = matches(text, _INFINITE) | np.isinf(point)

        def cells(marked: Array) -> int:
            return int(counts @ marked)

        return cls(
            numbers=cells(by_point | by_comma | infinite),
            point_only=cells(by_point & ~by_comma),
            comma_only=cells(by_comma & ~by_point),
            ambiguous_comma=cells(ambiguous & has_comma),
            ambiguous_point=cells(ambiguous & ~has_comma),
            ambiguous_not_money=cells(ambiguous & ~written.money),
            percents=cells(written.percent),
            bare_above_one=cells(~written.percent & (np.fmin(np.abs(point), np.abs(comma)) > 1)),
            codes=cells(matches(text, _CODE)),
            overlong=cells(matches(text, _OVERLONG) & (np.abs(point) >= 2.0**63)),
            not_integers=cells(~matches(text, "^-?[0-9]+$")),
            infinite=cells(infinite),
        )

    @classmethod
    def _of_plain(cls, text: pa.Array, values: Floats, counts: Integers) -> "NumberEvidence":
        """Count the evidence in plain numbers by their bytes, which is many times faster than by patterns.

        A plain number has at most one point, so as many points as cells means that every cell has one.
        """
        data, offsets = string_bytes(text)
        lengths = np.diff(offsets)
        first = data.take(offsets[:-1])
        sizes = np.abs(values)

        def cells(marked: Mask) -> int:
            return int(counts @ marked) if marked.any() else 0

        def matching(candidates: Mask, pattern: str) -> int:
            return int(counts[candidates] @ matches(text.filter(candidates), pattern)) if candidates.any() else 0

        filled = int(counts.sum())
        is_point = data == ord(".")
        may_be_thousands = is_point.take(offsets[1:] - 4, mode="clip") & (sizes >= 1)
        ambiguous = matching(may_be_thousands, _THOUSANDS_OR_DECIMALS)
        if np.count_nonzero(is_point) == len(text):
            with_point = filled
            integers = codes = 0
        else:
            unsigned = pc.ascii_ltrim(text, "-") if (first == ord("-")).any() else text
            is_integer = np.asarray(pc.ascii_is_decimal(unsigned))
            has_other_signs = data.max() > ord("9") or (first == ord("+")).any()  # As in 1e5, inf and +5.
            with_point = cells(np.asarray(pc.match_substring(text, ".")) if has_other_signs else ~is_integer)
            is_padded = (first == ord("0")) & (lengths > 1)
            is_long = (first != ord("-")) & (lengths > 18)
            integers = cells(is_integer)
            codes = cells(is_integer & (is_padded | is_long))
        return cls(
            filled=filled,
            numbers=filled,
            point_only=with_point - ambiguous,
            ambiguous_point=ambiguous,
            ambiguous_not_money=ambiguous,
            bare_above_one=cells(sizes > 1),
            codes=codes,
            overlong=matching(sizes >= 2.0**63, _OVERLONG),
            not_integers=filled - integers,
            infinite=cells(np.isinf(values)),
            length=int(counts @ lengths),
            squared_length=int(counts @ lengths**2),
        )

    @property
    def mostly_numbers(self) -> bool:
        """Whether the column is numbers, apart from a few typos that must be refused rather than read as levels."""
        others = self.filled - self.numbers
        return others <= _MAX_TYPO_SHARE * self.filled or (others == 1 and self.numbers >= 2)

    @property
    def common_width(self) -> int | None:
        """The length of the cells, if they all have one."""
        is_even = self.filled and self.filled * self.squared_length == self.length**2
        return self.length // self.filled if is_even else None

    @property
    def is_code(self) -> bool:
        """Whether the column holds codes: zeros lead in many cells, or in a column of one width, as with ZIP codes.

        One stray 05 is just a number.
        """
        if not self.codes or self.proven_mark:
            return False
        return self.common_width is not None or self.codes >= _MIN_CODE_SHARE * self.filled

    @property
    def proven_mark(self) -> str | None:
        """The decimal mark that the column's own cells prove."""
        if not (self.point_only or self.comma_only):
            return None
        return "." if self.point_only >= self.comma_only else ","

    def decimal_mark(self, file_mark: str | None) -> str | None:
        """Return the mark to read the column with, or None if it is ambiguous. The file suggests `file_mark`."""
        if self.proven_mark:
            return self.proven_mark
        if not (self.ambiguous_comma or self.ambiguous_point):
            return "."
        is_money = not self.ambiguous_not_money  # Money does not have three decimals.
        if file_mark == "." and (is_money or not self.ambiguous_comma):
            return "."
        if file_mark == "," and is_money and not self.ambiguous_comma:
            return ","
        return None
