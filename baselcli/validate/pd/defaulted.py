"""Loans that are in default at the start. They are no test of a PD, and would flatter its AUC (EBA/GL/2017/16, 73)."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Integers, Mask
from baselcli.notices import Notice, warning
from baselcli.sample import SampleRows, codes_of, column_of
from baselcli.tables import Chunk
from baselcli.validate.pd.grading import GRADE, Grading

_MAX_PERFORMING_PD = 0.9
"""If other PDs come nearer to 1 than this, a PD of 1 is more likely a cap than a mark of default."""


@dataclass(frozen=True)
class PerformingLoans:
    """A sample without the rows that their grade or their PD shows to be in default already."""

    rows: SampleRows
    default_grades: list[str] = field(default_factory=list)
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, rows: SampleRows, grading: Grading, stored_pd: str | None) -> "PerformingLoans":
        """Leave out the loans in default. `stored_pd` is the scored rows' column of PDs, if the table brought them."""
        performing = rows
        marks = []
        if grades := _default_grades(rows, grading, stored_pd):
            performing = rows.where(partial(_is_in_other_grade, [grading.names.index(name) for name in grades]))
            marks.append(f"of grade {listed(grades)}")
        if stored_pd and _pds_of_one_stand_apart(performing, stored_pd):
            performing = performing.where(partial(_is_below_one, stored_pd))
            marks.append("with a PD of 1")
        if not marks:
            return cls(rows)
        mark = " or ".join(marks)
        remaining = performing.totals().n
        if not remaining:
            raise InputError(f"There are only rows {mark}, which are in default already, so no PD can be tested.")
        left_out = rows.totals().n - remaining
        text = (
            f"Left out {counted(left_out, 'row')} {mark}: such loans are in default already, and would flatter the "
            "AUC. --include-defaulted keeps them."
        )
        return cls(performing, grades, (warning("defaulted_loans_left_out", text),) if left_out else ())


def _default_grades(rows: SampleRows, grading: Grading, stored_pd: str | None) -> list[str]:
    """Return the grades whose name means a default, and those in which every PD is 1."""
    certain = set()
    if grading.names and stored_pd:
        totals = rows.totals_by(GRADE, below_one=partial(_is_below_one, stored_pd))
        certain = {grading.names[code] for code, sums in totals.items() if not sums.below_one}
    named = grading.default_names
    return [name for name in grading.names if name in certain or name in named]


def _pds_of_one_stand_apart(rows: SampleRows, pd: str) -> bool:
    """Say whether some PDs are 1 while the others are well below it. Predictions of only 0 and 1 are no such case."""
    ones, high, ordinary = rows.sum(partial(_count_by_height, pd), "Validating")
    return bool(ones and ordinary and not high)


def _count_by_height(pd: str, chunk: Chunk) -> Integers:
    pds = column_of(chunk, pd)
    ones, from_high, above_zero = map(np.count_nonzero, (pds == 1, pds > _MAX_PERFORMING_PD, pds > 0))
    return np.array([ones, from_high - ones, above_zero - from_high])


def _is_below_one(pd: str, chunk: Chunk) -> Mask:
    return column_of(chunk, pd) < 1


def _is_in_other_grade(codes: list[int], chunk: Chunk) -> Mask:
    return ~np.isin(codes_of(chunk, GRADE), codes)
