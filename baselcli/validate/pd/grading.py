"""A table's rating grades, and the PD that each grade carries into capital."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, PdModel
from baselcli.ratings import DEFAULT_WORDS, UNRATED_WORDS, best_first, grade_key, is_agency_scale
from baselcli.sample import MeanComparison, SampleRows, codes_of, compare_means_by
from baselcli.tables import MISSING_LEVEL, Chunk, Needs, Segments, Table, level_key
from baselcli.validate.pipeline.columns import PREDICTED, ColumnSource, ModelPrediction, SegmentCode, StoredPrediction

GRADE = "grade"
GRADE_PD = "grade_pd"
_RISK_DECIMALS = 12
"""Grades whose mean risks differ only by rounding keep the order of their names."""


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
    is_master_scale: bool = False
    """The grades are the model's own, which come best first and are all performing."""

    @classmethod
    def of(cls, table: Table, model: PdModel | None, grade: str | None, grade_pd: str | None) -> "Grading":
        """Take the grades and their PDs from the columns that are named, or else from the model's master scale."""
        if grade_pd:
            pds = StoredPrediction(table.column(grade_pd, "--grade-pd"), is_pd=True, may_be_points=False)
            # Without a column of grades, each distinct PD is a grade.
            grades = Segments.of(table, grade or table.find(GRADE) or grade_pd, "--grade")
            return cls(grades.names, {GRADE: SegmentCode(grades), GRADE_PD: pds})
        if grade is not None:
            grades = Segments.of(table, grade, "--grade")
            return cls(grades.names, {GRADE: SegmentCode(grades), **_master_scale_pds(table, model, grades)})
        if model and model.master_scale is not None:
            names = [scale_grade.grade for scale_grade in model.master_scale]
            return cls(
                names, {GRADE: _ModelGrade(model), GRADE_PD: ModelPrediction(model, GRADE_PD)}, is_master_scale=True
            )
        return cls([], {})

    @property
    def carries_pds(self) -> bool:
        return GRADE_PD in self.columns

    @property
    def default_names(self) -> list[str]:
        """Return the grades whose names say that their loans are in default already."""
        return [] if self.is_master_scale else _default_names(self.names)

    def best_first(self, rows: SampleRows, left_out: Collection[str]) -> dict[str, int]:
        """Return each grade's name with its position in `names`, from the best grade to the worst.

        An agency's grades and numbered ones keep the order of their names. Other names may mislead, as H, L and M
        would, so those grades are ordered by their PD or score.
        """
        positions = {name: position for position, name in enumerate(self.names) if name not in left_out}
        if self.is_master_scale or not positions:
            return positions
        rated = [name for name in positions if name != MISSING_LEVEL and grade_key(name) not in UNRATED_WORDS]
        names_tell = is_agency_scale(rated) or all(any(map(str.isdigit, name)) for name in rated)
        order = best_first(rated) if names_tell else None
        if order is None:
            totals = rows.totals_by(GRADE, risk=GRADE_PD if self.carries_pds else PREDICTED)
            risks = {self.names[position]: sums.mean("risk") for position, sums in totals.items()}
            order = sorted(rated, key=lambda name: round(risks.get(name, math.inf), _RISK_DECIMALS))
        return {name: positions[name] for name in order} | positions


def grade_sizes(rows: SampleRows, grade_codes: Mapping[str, int]) -> Floats:
    """Return the number of rows in each of these grades."""
    return rows.totals_by(GRADE).at("n", np.array(list(grade_codes.values())))


def defaults_beside_scores(rows: SampleRows, grade_codes: Mapping[str, int]) -> dict[str, MeanComparison]:
    """Return the defaults and the total score of each grade that has rows, for a score that is not a PD."""
    count = max(grade_codes.values()) + 1
    # Such a score predicts no number of defaults, so it must stay out of their design effect.
    levels = compare_means_by(rows, _zeros, partial(codes_of, name=GRADE), count, is_pd=False)
    scores = rows.totals_by(GRADE, score=PREDICTED).column("score", count)
    return {
        name: replace(levels[code], total_predicted=scores[code])
        for name, code in grade_codes.items()
        if levels[code].n
    }


def _zeros(chunk: Chunk) -> Floats:
    return np.zeros(len(chunk))


def _default_names(names: list[str]) -> list[str]:
    """Return the names that mean a default. A plain D does so only on a rating agency's scale."""
    not_performing = {"d", MISSING_LEVEL, *DEFAULT_WORDS, *UNRATED_WORDS}
    is_agency = is_agency_scale(name for name in names if grade_key(name) not in not_performing)
    words = {*DEFAULT_WORDS, "d"} if is_agency else DEFAULT_WORDS
    defaults = [name for name in names if grade_key(name) in words]
    return defaults if len(defaults) < len(names) else []


def _master_scale_pds(table: Table, model: PdModel | None, grades: Segments) -> dict[str, ColumnSource]:
    """Return the column of the grades' PDs, if the model has a master scale with every one of these grades."""
    if not (model and model.master_scale):
        return {}
    pds = {level_key(scale_grade.grade): scale_grade.pd for scale_grade in model.master_scale}
    pds = {level_key(name): 1.0 for name in _default_names(grades.names)} | pds
    if unknown_grades := [name for name in grades.names if level_key(name) not in pds]:
        table.runtime.notices.warn(
            "grades_not_in_master_scale",
            f"The model's master scale lacks {listed(unknown_grades)} of {grades.column}, so the scores are tested "
            "and not the grades' PDs. Name those with --grade-pd COL.",
        )
        return {}
    return {GRADE_PD: _MasterScalePd(grades, [pds[level_key(name)] for name in grades.names])}
