"""Notices about single features. They wait for the final model, and those of one kind become one notice."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from baselcli.model import AnyTerm, term_needs
from baselcli.notices import Notice

_MAX_FEATURES_LISTED = 8


class _Remark(NamedTuple):
    column: str
    clause: str
    explains_absence: bool


class FeatureNotices:
    """What there is to say about each candidate, until it is known which of them are in the model."""

    def __init__(self) -> None:
        self._remarks: dict[Notice, dict[_Remark, None]] = {}

    def add(self, kind: Notice, column: str, clause: str, *, explains_absence: bool = False) -> None:
        """Add a clause about a column to a `kind` of notice, whose text has `{}` where the clauses go.

        With `explains_absence`, it is given even if the column is not in the model. That is only for a fault which the
        user can mend, and which may have cost the model a strong feature.
        """
        self._remarks.setdefault(kind, {})[_Remark(column, clause, explains_absence)] = None

    def about(self, terms: Iterable[AnyTerm]) -> list[Notice]:
        """Return one notice of each kind that concerns the columns of these terms."""
        in_model = columns_of(terms)
        notices = []
        for kind, remarks in self._remarks.items():
            clauses = [remark.clause for remark in remarks if remark.explains_absence or remark.column in in_model]
            if clauses:
                notices.append(replace(kind, text=kind.text.format(joined(clauses))))
        return notices


def columns_of(terms: Iterable[AnyTerm]) -> set[str]:
    """Return the columns of the data that these terms read."""
    needs = term_needs(list(terms))
    return set(filter(None, (*needs.numbers, *needs.text)))


def joined(clauses: list[str]) -> str:
    """Join the first few clauses with semicolons, as they may hold commas, and count the rest."""
    rest = len(clauses) - _MAX_FEATURES_LISTED
    return "; ".join(clauses[:_MAX_FEATURES_LISTED]) + (f"; and {rest} more" if rest > 0 else "")
