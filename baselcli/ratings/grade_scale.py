"""Which labels of a matrix are grades, which mean default and which no rating; and what is done about the last."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.ratings import rating_scales
from baselcli.specs import Names, Spec, Topic
from baselcli.tables import MISSING, Runtime, level_key

GRADES = Topic("Grades of a matrix")
MOST_GRADES = 200


class ScaleSpec(Spec):
    default_grade: Names = GRADES.option((), "Grades that mean default. Default: an agency's D, or Default.", "A,B")
    unrated_grade: Names = GRADES.option((), "Grades that mean no rating, besides NR and WR.", "A,B")
    unrated: Literal["pro-rata", "stay", "absorbing"] = GRADES.option(
        "pro-rata",
        "A withdrawn rating fares as the rest of its row (pro-rata), keeps its grade (stay), or never defaults "
        "(absorbing).",
        "RULE",
    )
    order: Names = GRADES.option((), "The grades, best first. Default: as published, by name, or else by PD.", "A,B")


@dataclass(frozen=True)
class Scale:
    """The states are the `grades`, then no rating, then default."""

    grades: list[str]
    unrated: list[str]
    defaults: list[str]

    @classmethod
    def of(cls, labels: Sequence[str], spec: ScaleSpec, runtime: Runtime, default_is_flagged: bool = False) -> "Scale":
        """The grades keep the order of the `labels`, unless --order gives one."""
        listed_keys = set(map(level_key, spec.order))

        def among(named: Sequence[str], usual: set[str]) -> list[str]:
            keys = set(map(level_key, named))
            return [
                label
                for label in labels
                if level_key(label) in keys
                or (level_key(label) not in listed_keys and rating_scales.grade_key(label) in usual)
            ]

        unrated = among((*spec.unrated_grade, MISSING), rating_scales.UNRATED_WORDS)
        defaults = among(spec.default_grade, rating_scales.DEFAULT_WORDS)
        others = [label for label in labels if label not in unrated + defaults and level_key(label) != "d"]
        if rating_scales.is_agency_scale(others):
            defaults = among(spec.default_grade, {*rating_scales.DEFAULT_WORDS, "d"})
        if spec.default_grade and not among(spec.default_grade, set()):
            name = spec.default_grade[0]
            raise InputError(f"--default-grade: there is no grade {quoted(name)}. {suggestion(name, labels)}")
        if not defaults and not default_is_flagged:
            raise InputError(
                f"Name the grade that means default with --default-grade. There are: {listed(labels, 30)}."
            )
        if taken := [label for label in defaults if level_key(label) not in map(level_key, spec.default_grade)]:
            runtime.note(f"{listed(taken)} is taken to mean a default.")
        grades = [label for label in labels if label not in unrated + defaults]
        if not grades:
            raise InputError(f"There is no grade but {listed(labels)}, so there is nothing to default from.")
        if spec.order:
            if unknown := [grade for grade in grades if level_key(grade) not in listed_keys]:
                raise InputError(f"--order lacks {listed(unknown)}. List every grade, or name it in --default-grade.")
            apart = set(map(level_key, (*unrated, *defaults, *spec.default_grade, *spec.unrated_grade)))
            grades = [grade for grade in spec.order if level_key(grade) not in apart]
        return cls(grades, unrated, defaults or ["default"])

    @property
    def unrated_state(self) -> int:
        return len(self.grades)

    @property
    def default_state(self) -> int:
        return len(self.grades) + 1

    def states(self, labels: Sequence[str]) -> Integers:
        places = {level_key(grade): place for place, grade in enumerate(self.grades)}
        places = {level_key(name): self.default_state for name in self.defaults} | places
        return np.array([places.get(level_key(label), self.unrated_state) for label in labels], np.intp)


@dataclass(frozen=True)
class Matrix:
    """`chances` is square over `names`: the grades, NR if it absorbs, and default. A grade without a row has NaN."""

    names: list[str]
    grades: list[str]
    chances: Floats

    @classmethod
    def of(cls, moves: Floats, scale: Scale, rule: str, runtime: Runtime) -> "Matrix":
        """From counts or chances between the scale's states, with the `rule` for withdrawn ratings."""
        moves, unrated = moves.astype(float), scale.unrated_state
        withdrawn = moves[:unrated, unrated].copy()
        if withdrawn.any():
            fate = {
                "pro-rata": "is spread over the rest of its row",
                "stay": "keeps its grade",
                "absorbing": "never defaults, which understates the PD",
            }
            runtime.note(f"A withdrawn rating {fate[rule]}. --unrated sets another rule.")
        if rule == "stay":
            moves[:unrated, :unrated] += np.diag(withdrawn)
        names = [*scale.grades, "NR", scale.defaults[0]]
        moves[unrated] = np.eye(len(moves))[unrated]
        if rule != "absorbing" or not withdrawn.any():
            moves = np.delete(np.delete(moves, unrated, axis=0), unrated, axis=1)
            del names[unrated]
        if not moves[-1].any():
            moves[-1, -1] = 1
        totals = moves.sum(axis=1, keepdims=True)
        matrix = cls(names, scale.grades, moves / np.where(totals > 0, totals, np.nan))
        if not matrix.has_row.any():
            raise InputError("No grade has a move from one period to the next. Check the columns and the grades.")
        if empty := [grade for grade, has_row in zip(scale.grades, matrix.has_row, strict=True) if not has_row]:
            runtime.warn(
                f"No account is seen to start a period in {listed(empty)}, so there is no row and no curve. "
                "An account that gets there goes on as the next worse grade that has a row, or else the worst."
            )
        return matrix

    @property
    def has_row(self) -> Mask:
        return ~np.isnan(self.chances[: len(self.grades), 0])

    @property
    def filled(self) -> Floats:
        """For taking powers: a grade without a row borrows that of the next worse grade, or else of the worst."""
        known, chances = np.flatnonzero(self.has_row), self.chances.copy()
        for row in np.flatnonzero(~self.has_row):
            chances[row] = chances[known[min(int(np.searchsorted(known, row)), len(known) - 1)]]
        return chances
