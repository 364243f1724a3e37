"""Detecting the separator of a text file from its first lines."""

import re
from typing import NamedTuple

from baselcli.tables.formats.csv.records import is_number, most_common_width, sample_records

_SEPARATORS = ",|;\t"
"""They stand in order from the most to the least common inside cells."""


class _SplitScore(NamedTuple):
    """How well a separator splits the lines. The greater score wins."""

    evenness: float
    """This is the share of lines with the usual number of fields, plus 1 if the first of them could be a header."""
    rarity: int
    """Decimal commas split rows evenly too, so between even splits the rarer character is the separator."""


def detect_delimiter(head: str) -> str:
    """Return the separator that a `sep=` line declares, or else the one that splits the lines best."""
    if declared := re.match(r'"?sep=(.)"?\r?\n', head):
        return declared[1]
    if best := _best_separator(head):
        return best
    if _is_split_by_spaces(head):
        return " "
    # There is one column. Its cells may hold decimal commas, which a separator that it lacks leaves whole.
    holds_numbers = all(is_number(record.filled[0]) for record in sample_records(head, ";")[1:])
    return ";" if holds_numbers and "," in head and ";" not in head else ","


def _best_separator(head: str) -> str | None:
    """Return the usual separator with the best score, or None if none of them splits the table."""
    scores = {}
    for separator in _SEPARATORS:
        if separator in head and (score := _split_score(head, separator)):
            scores[separator] = score
    if not scores:
        return None
    best = max(scores, key=lambda separator: scores[separator])
    only_body_splits = len(sample_records(head, best)[0].cells) == 1 and scores[best].evenness <= 1
    if best == "," and only_body_splits:
        return None  # These are the decimal commas of a lone column.
    return best


def _split_score(head: str, separator: str) -> _SplitScore | None:
    """Score a separator, or return None if most lines lack it."""
    sample = sample_records(head, separator)
    split = [record for record in sample if len(record.cells) > 1]
    if not split or 2 * len(split) < len(sample):
        return None
    width = most_common_width(split)
    even = [record for record in split if len(record.cells) == width]
    evenness = round(len(even) / len(sample), 1)
    if even[0] is sample[0] or not any(map(is_number, even[0].filled)):
        evenness += 1
    return _SplitScore(evenness, _SEPARATORS.index(separator))


def _is_split_by_spaces(head: str) -> bool:
    """Say whether spaces split most lines evenly, into fields that include numbers."""
    sample = sample_records(head, " ")
    width = most_common_width(sample)
    even = [record for record in sample if len(record.cells) == width]
    return width > 1 and len(even) >= max(2, 0.8 * len(sample)) and any(map(is_number, even[-1].cells))
