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
_OVERLONG = r"^-?[0-9]{19,}$"
_CODE = r"^(?:0[0-9]+|[0-9]{19,})$"


def _digits_pattern(decimal: str) -> str:
    group = "[,]" if decimal == "." else "[.]"
    whole = [
        "[0-9]*",
        f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+",
        f"[1-9][0-9]{{0,2}}(?:(?:{_GAP}|['’])[0-9]{{3}})+",
        f"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}",  # lakh and crore
    ]
    return f"^(?:{'|'.join(whole)})(?:[{decimal}][0-9]*)?$"


def matches(text: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(text, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def plain_numbers(text: pa.Array) -> Floats | None:
    """The fast path: every cell is null or a number as a program writes it. Otherwise None."""
    try:
        pc.cast(text[:_TRIAL_CELLS], pa.float64())  # Arrow words an error for every cell that fails, which is slow.
        return pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


class WrittenNumbers:
    """Trimmed cells, taken apart once and then read under either decimal mark."""

    def __init__(self, text: pa.Array) -> None:
        parts = pc.extract_regex(text, _CELL)
        before, self.digits, self._exponent, after = parts.flatten()
        opened, closed = matches(before, r"\("), matches(after, r"\)")
        signs = pc.count_substring_regex(pc.binary_join_element_wise(before, after, ""), "[-+−(]")
        one_sign = signs.fill_null(2).to_numpy() <= 1
        self._well_formed = (opened == closed) & one_sign & ~matches(after, r"\).*\)")
        self._negative = opened | matches(before, "[-−]") | matches(after, "-")
        self.percent = matches(after, "%")
        self.money = opened | matches(before, _CURRENCY) | matches(after, _CURRENCY)

    def read(self, decimal: str) -> Floats:
        """NaN where a cell is not a number under this decimal mark."""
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
    comma_only: int = 0
    unsure_comma: int = 0  # 1,234
    unsure_point: int = 0  # 1.234
    unsure_not_money: int = 0
    percents: int = 0
    bare_above_one: int = 0
    codes: int = 0  # 00123, or more digits than an integer holds
    overlong: int = 0
    not_integers: int = 0
    infinite: int = 0
    length: int = 0
    squared_length: int = 0

    def __add__(self, other: "NumberEvidence") -> "NumberEvidence":
        return NumberEvidence(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    @classmethod
    def of(cls, text: pa.Array, counts: Integers | None = None) -> "NumberEvidence":
        """`text` is trimmed. Without `counts` it may have nulls; with them it has none, and each cell is so many."""
        if counts is None:
            text = text.drop_null()
            counts = np.ones(len(text), np.int64)
        if (values := plain_numbers(text)) is not None:
            return cls._of_plain(text, values, counts)
        lengths = pc.binary_length(text).to_numpy().astype(np.int64)
        whole = cls(filled=int(counts.sum()), length=int(counts @ lengths), squared_length=int(counts @ lengths**2))
        is_like_number = matches(text, f"{_CELL}|{_INFINITE}")
        words = cls(not_integers=int(counts[~is_like_number].sum()))
        if not is_like_number.any():
            return whole + words
        return whole + words + cls._of_written(*merged_counts(text.filter(is_like_number), counts[is_like_number]))

    @classmethod
    def if_plain(cls, text: pa.Array, counts: Integers) -> "NumberEvidence | None":
        """For cells that have not been trimmed: None unless each is a number as a program writes it."""
        values = plain_numbers(text)
        return None if values is None or np.isnan(values).any() else cls._of_plain(text, values, counts)

    @classmethod
    def _of_written(cls, text: pa.Array, counts: Integers) -> "NumberEvidence":
        written = WrittenNumbers(text)
        point, comma = written.read("."), written.read(",")
        by_point, by_comma = ~np.isnan(point), ~np.isnan(comma)
        unsure, has_comma = by_point & by_comma & (point != comma), matches(written.digits, ",")
        infinite = matches(text, _INFINITE) | np.isinf(point)

        def cells(marked: Array) -> int:
            return int(counts @ marked)

        return cls(
            numbers=cells(by_point | by_comma | infinite),
            point_only=cells(by_point & ~by_comma),
            comma_only=cells(by_comma & ~by_point),
            unsure_comma=cells(unsure & has_comma),
            unsure_point=cells(unsure & ~has_comma),
            unsure_not_money=cells(unsure & ~written.money),
            percents=cells(written.percent),
            bare_above_one=cells(~written.percent & (np.fmin(np.abs(point), np.abs(comma)) > 1)),
            codes=cells(matches(text, _CODE)),
            overlong=cells(matches(text, _OVERLONG) & (np.abs(point) >= 2.0**63)),
            not_integers=cells(~matches(text, "^-?[0-9]+$")),
            infinite=cells(infinite),
        )

    @classmethod
    def _of_plain(cls, text: pa.Array, values: Floats, counts: Integers) -> "NumberEvidence":
        """By the cells' bytes, which is many times faster than by patterns. A plain number has at most one point."""
        data, offsets = string_bytes(text)
        lengths, first, sizes = np.diff(offsets), data.take(offsets[:-1]), np.abs(values)

        def cells(marked: Mask) -> int:
            return int(counts @ marked) if marked.any() else 0

        def matching(candidates: Mask, pattern: str) -> int:
            return int(counts[candidates] @ matches(text.filter(candidates), pattern)) if candidates.any() else 0

        is_point, filled = data == ord("."), int(counts.sum())
        may_be_thousands = is_point.take(offsets[1:] - 4, mode="clip") & (sizes >= 1)
        unsure = matching(may_be_thousands, _THOUSANDS_OR_DECIMALS)
        if np.count_nonzero(is_point) == len(text):
            with_point, integers, codes = filled, 0, 0
        else:
            unsigned = pc.ascii_ltrim(text, "-") if (first == ord("-")).any() else text
            is_integer = np.asarray(pc.ascii_is_decimal(unsigned))
            has_other_signs = data.max() > ord("9") or (first == ord("+")).any()  # As in 1e5, inf and +5.
            with_point = cells(np.asarray(pc.match_substring(text, ".")) if has_other_signs else ~is_integer)
            is_padded_or_long = ((first == ord("0")) & (lengths > 1)) | ((first != ord("-")) & (lengths > 18))
            integers, codes = cells(is_integer), cells(is_integer & is_padded_or_long)
        return cls(
            filled=filled,
            numbers=filled,
            point_only=with_point - unsure,
            unsure_point=unsure,
            unsure_not_money=unsure,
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
        """True for a column of numbers with a few typos, which must be refused rather than read as levels."""
        others = self.filled - self.numbers
        return others <= 0.2 * self.filled or (others == 1 and self.numbers >= 2)

    @property
    def common_width(self) -> int | None:
        """The length of the cells, if they all have one."""
        is_even = self.filled and self.filled * self.squared_length == self.length**2
        return self.length // self.filled if is_even else None

    @property
    def is_code(self) -> bool:
        """Zeros lead in many cells, or in a column of one width, as with ZIP codes. One stray 05 is just a number."""
        one_width = self.common_width is not None
        return bool(self.codes) and (one_width or self.codes >= 0.2 * self.filled) and not self.own_mark

    @property
    def own_mark(self) -> str | None:
        """The decimal mark that the column's own cells prove."""
        if not (self.point_only or self.comma_only):
            return None
        return "." if self.point_only >= self.comma_only else ","

    def decimal_mark(self, file_mark: str | None) -> str | None:
        """The mark to read the column with, or None if it is ambiguous. `file_mark` is what the rest suggests."""
        if self.own_mark or not (self.unsure_comma or self.unsure_point):
            return self.own_mark or "."
        is_money = not self.unsure_not_money  # Money does not have three decimals.
        if file_mark == "." and (is_money or not self.unsure_comma):
            return "."
        return "," if file_mark == "," and is_money and not self.unsure_comma else None
