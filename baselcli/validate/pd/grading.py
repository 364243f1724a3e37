"""A table's rating grades, and the PD that each grade carries into capital."""

from dataclasses import dataclass

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, PdModel
from baselcli.sample import SampleRows
from baselcli.tables import Needs, Segments, Table, level_key
from baselcli.validate.pipeline.columns import ColumnSource, ModelPrediction, SegmentCode, StoredPrediction

GRADE = "grade"
GRADE_PD = "grade_pd"


@dataclass(frozen=True)
class _ModelGrade:
    """The position, in the model's master scale, of the grade that the model gives to each row."""

    model: PdModel

    @property
    def needs(self) -> Needs:
        return self.model.needs

    def values(self, rows: AuditedRows) -> Floats:
        return self.model.grade_positions(self.model.predict(rows)).astype(float)


@dataclass(frozen=True)
class _MasterScalePd:
    """The master scale's PD for the grade in a column. An override may have changed that grade from the model's."""

    grades: Segments
    pds: list[float]

    @property
    def needs(self) -> Needs:
        return self.grades.needs

    def values(self, rows: AuditedRows) -> Floats:
        return np.array(self.pds)[self.grades.codes(rows.chunk)]


@dataclass(frozen=True)
class Grading:
    """The grades of a sample. If it has none, `names` and `columns` are empty."""

    names: list[str]
    columns: dict[str, ColumnSource]
    """GRADE gives each row's position in `names`. GRADE_PD gives its grade's PD, if the grades carry PDs."""

    @classmethod
    def of(cls, table: Table, model: PdModel | None, grade: str | None, grade_pd: str | None) -> "Grading":
        """Take the grades and their PDs from the columns that are named, or else from the model's master scale."""
        if grade_pd:
            pds = StoredPrediction(table.column(grade_pd, "--grade-pd"), is_pd=True)
            # Without a column of grades, each distinct PD is a grade.
            grades = Segments.of(table, grade or table.find(GRADE) or grade_pd, "--grade")
            return cls(grades.names, {GRADE: SegmentCode(grades), GRADE_PD: pds})
        if grade is not None:
            grades = Segments.of(table, grade, "--grade")
            return cls(grades.names, {GRADE: SegmentCode(grades), **_master_scale_pds(table, model, grades)})
        if model and model.master_scale is not None:
            names = [scale_grade.grade for scale_grade in model.master_scale]
            return cls(names, {GRADE: _ModelGrade(model), GRADE_PD: ModelPrediction(model, GRADE_PD)})
        return cls([], {})

    @property
    def carries_pds(self) -> bool:
        return GRADE_PD in self.columns

    def sizes(self, rows: SampleRows) -> Floats:
        """Return the number of rows in each grade."""
        return rows.totals_by(GRADE).column("n", len(self.names))


def _master_scale_pds(table: Table, model: PdModel | None, grades: Segments) -> dict[str, ColumnSource]:
    """Return the column of the grades' PDs, if the model has a master scale with every one of these grades."""
    if not (model and model.master_scale):
        return {}
    pds = {level_key(scale_grade.grade): scale_grade.pd for scale_grade in model.master_scale}
    if unknown_grades := [name for name in grades.names if level_key(name) not in pds]:
        table.runtime.notices.warn(
            "grades_not_in_master_scale",
            f"The model's master scale lacks {listed(unknown_grades)} of {grades.column}, so the scores are tested "
            "and not the grades' PDs. Name those with --grade-pd COL.",
        )
        return {}
    return {GRADE_PD: _MasterScalePd(grades, [pds[level_key(name)] for name in grades.names])}
