"""A rating scale: which labels of a table are performing grades, which mean a default, and which mean no rating."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.formulas.arrays import Integers
from baselcli.ratings.grade_names import DEFAULT_WORDS, UNRATED_WORDS, grade_key, is_agency_scale
from baselcli.specs import Names, Spec, Topic, unused_option
from baselcli.tables import MISSING_LEVEL, Runtime, level_key

GRADES = Topic("Grades of a matrix")
MAX_GRADES = 200
UnratedRule = Literal["pro-rata", "stay", "absorbing"]


class ScaleSpec(Spec):
    """Which labels are not performing grades, and the order of those that are."""

    default_grade: Names = GRADES.option((), "Grades that mean default. Default: an agency's D, or Default.", "A,B")
    unrated_grade: Names = GRADES.option((), "Grades that mean no rating, besides NR and WR.", "A,B")
    unrated: UnratedRule = GRADES.option(
        "pro-rata",
        "A withdrawn rating fares as the rest of its row (pro-rata), keeps its grade (stay), or never defaults "
        "(absorbing).",
        "RULE",
    )
    order: Names = GRADES.option((), "The grades, best first. Default: as published, by name, or else by PD.", "A,B")


@dataclass(frozen=True)
class RatingScale:
    """The labels of a table, by what they mean. The states are numbered: the grades, then no rating, then default."""

    grades: list[str]
    unrated: list[str]
    defaults: list[str]

    @classmethod
    def of(cls, labels: Sequence[str], spec: ScaleSpec, runtime: Runtime, default_is_flagged: bool = False) -> Self:
        """Sort the labels by their meaning. The grades keep the order of the labels, unless --order gives one.

        If `default_is_flagged`, another column shows the defaults, so no label needs to mean one.
        """
        unrated = _labels_among(labels, (*spec.unrated_grade, MISSING_LEVEL), UNRATED_WORDS, spec.order)
        if spec.unrated_grade and not _keys(spec.unrated_grade) & _keys(labels):
            runtime.notices.add(unused_option("unrated_grade", f"as there is no grade {listed(spec.unrated_grade)}"))
        defaults = _default_labels(labels, unrated, spec)
        if not defaults and not default_is_flagged:
            raise InputError(
                f"Name the grade that means default with --default-grade. There are: {listed(labels, 30)}."
            )
        if assumed := [label for label in defaults if level_key(label) not in _keys(spec.default_grade)]:
            runtime.notices.note("default_grade_inferred", f"{listed(assumed)} is taken to mean a default.")
        grades = [label for label in labels if label not in unrated + defaults]
        if not grades:
            raise InputError(f"There is no grade but {listed(labels)}, so there is nothing to default from.")
        if spec.order:
            grades = _in_stated_order(grades, unrated + defaults, spec)
        return cls(grades, unrated, defaults or ["default"])

    @property
    def unrated_state(self) -> int:
        return len(self.grades)

    @property
    def default_state(self) -> int:
        return len(self.grades) + 1

    @property
    def state_count(self) -> int:
        return len(self.grades) + 2

    def states(self, labels: Sequence[str]) -> Integers:
        """Return the state of each label. A label that is neither a grade nor a default is unrated."""
        state_of_key = {level_key(label): self.default_state for label in self.defaults}
        state_of_key |= {level_key(grade): state for state, grade in enumerate(self.grades)}
        return np.array([state_of_key.get(level_key(label), self.unrated_state) for label in labels], np.intp)


def _keys(labels: Sequence[str]) -> set[str]:
    return {level_key(label) for label in labels}


def _labels_among(
    labels: Sequence[str], named: Sequence[str], words: Collection[str], order: Sequence[str]
) -> list[str]:
    """Return the labels that the user `named`, and those among the common `words` that --order does not make grades."""
    named_keys = _keys(named)
    grade_keys = _keys(order)
    return [
        label
        for label in labels
        if level_key(label) in named_keys or (grade_key(label) in words and level_key(label) not in grade_keys)
    ]


def _default_labels(labels: Sequence[str], unrated: list[str], spec: ScaleSpec) -> list[str]:
    """Return the labels that mean a default. A plain D does so only on a rating agency's scale."""
    if spec.default_grade and not _keys(spec.default_grade) & _keys(labels):
        name = spec.default_grade[0]
        raise InputError(f"--default-grade: there is no grade {quoted(name)}. {suggestion(name, labels)}")
    defaults = _labels_among(labels, spec.default_grade, DEFAULT_WORDS, spec.order)
    others = [label for label in labels if label not in unrated + defaults and level_key(label) != "d"]
    if is_agency_scale(others):
        return _labels_among(labels, spec.default_grade, {*DEFAULT_WORDS, "d"}, spec.order)
    return defaults


def _in_stated_order(grades: list[str], other_labels: list[str], spec: ScaleSpec) -> list[str]:
    """Return the grades of --order. It must list all of the table's `grades`, and may list more."""
    listed_keys = _keys(spec.order)
    if lacking := [grade for grade in grades if level_key(grade) not in listed_keys]:
        raise InputError(f"--order lacks {listed(lacking)}. List every grade, or name it in --default-grade.")
    not_grades = _keys([*other_labels, *spec.default_grade, *spec.unrated_grade])
    return [grade for grade in spec.order if level_key(grade) not in not_grades]
