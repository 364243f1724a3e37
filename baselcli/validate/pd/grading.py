"""A table's rating grades, and the PD that each carries into capital."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats
from baselcli.model import Model, Rows, grade_positions, predict
from baselcli.sample import SampleRows, codes_of, weights_of
from baselcli.tables import Chunk, Needs, Segments, Table, level_key
from baselcli.validate.pipeline.columns import Column, Group, Predicted, Stored

GRADE, GRADE_PD = "grade", "grade_pd"


@dataclass(frozen=True)
class _ModelGrade:
    model: Model

    @property
    def needs(self) -> Needs:
        return self.model.needs

    def values(self, rows: Rows) -> Floats:
        return grade_positions(self.model, predict(self.model, rows)).astype(float)


@dataclass(frozen=True)
class _ScalePd:
    """The master scale's PD for the grade in a column, which an override may have changed."""

    grades: Segments
    pds: list[float]

    @property
    def needs(self) -> Needs:
        return self.grades.needs

    def values(self, rows: Rows) -> Floats:
        return np.array(self.pds)[self.grades.codes(rows.chunk)]


@dataclass(frozen=True)
class Grading:
    """`columns` gives GRADE, a place in `names`, if there are grades; and GRADE_PD, if they carry PDs."""

    names: list[str]
    columns: dict[str, Column]

    @classmethod
    def of(cls, table: Table, model: Model | None, grade: str | None, grade_pd: str | None) -> "Grading":
        carried: dict[str, Column] = {}
        if grade_pd:
            carried[GRADE_PD] = Stored(table.column(grade_pd, "--grade-pd"), is_pd=True)
            grade = grade or table.find(GRADE) or grade_pd
        scale = model.master_scale if model else None
        if grade is None:
            if model is None or scale is None:
                return cls([], {})
            return cls(
                [each.grade for each in scale], {GRADE: _ModelGrade(model), GRADE_PD: Predicted(model, GRADE_PD)}
            )
        grades = Segments.of(table, grade, "--grade")
        if scale and not carried:
            pds = {level_key(each.grade): each.pd for each in scale}
            if strangers := [name for name in grades.names if level_key(name) not in pds]:
                table.runtime.warn(
                    f"The model's master scale lacks {listed(strangers)} of {grades.column}, so the scores are tested "
                    "and not the grades' PDs. Name those with --grade-pd COL."
                )
            else:
                carried[GRADE_PD] = _ScalePd(grades, [pds[level_key(name)] for name in grades.names])
        return cls(grades.names, {GRADE: Group(grades), **carried})

    @property
    def carries_pds(self) -> bool:
        return GRADE_PD in self.columns

    def sizes(self, rows: SampleRows) -> Floats:
        """The rows in each grade."""
        return rows.sum(partial(_sizes, len(self.names)))


def _sizes(grades: int, chunk: Chunk) -> Floats:
    return np.bincount(codes_of(chunk, GRADE), weights_of(chunk), grades).astype(float)
