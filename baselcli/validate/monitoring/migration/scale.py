"""Sorting the labels of a grade column into grades in their order, labels of default, and labels of no rating."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Integers
from baselcli.notices import NoticeLog
from baselcli.ratings import DEFAULT_WORDS, UNRATED_WORDS, best_first, grade_key, is_agency_scale
from baselcli.tables import MISSING_LEVEL, level_key
from baselcli.validate.monitoring.migration.label_pds import LabelPds
from baselcli.validate.monitoring.migration.spec import MigrationSpec

EXITS = ("default", "unrated", "left")
"""The ways in which an account can end without a grade."""


@dataclass(frozen=True)
class MigrationScale:
    """The grades, best first, and the labels that are not grades."""

    grades: list[str]
    defaults: list[str]
    unrated: list[str]

    def matrix(self, counts: Integers, labels: list[str]) -> Integers:
        """Turn counts by label into a matrix with a row for each grade, and a column for each grade and each exit.

        `counts` has a row and a column for each label, and then a column for default and one for left.
        """
        size = len(self.grades)
        default, unrated, left = range(size, size + len(EXITS))
        positions = {level_key(name): position for position, name in enumerate(self.grades)}
        positions |= dict.fromkeys(_keys(self.defaults), default)
        positions |= dict.fromkeys(_keys(self.unrated), unrated)
        starts = np.array([positions[level_key(name)] for name in labels])
        ends = np.append(starts, [default, left])
        matrix = np.zeros((left + 1, left + 1), np.int64)
        np.add.at(matrix, (starts[:, None], ends), counts)
        return matrix[:size]


def find_scale(
    labels: list[str], counts: Integers, pds: LabelPds, spec: MigrationSpec, notices: NoticeLog
) -> MigrationScale:
    """Work out what each label means: from the spec, or else its PD and its name. `counts` has the moves."""
    _warn_of_absent_labels(labels, spec, notices)
    stated = _keys((*spec.order, *spec.unrated_grade))
    with_pd_of_one = [label for label in pds.of_default if level_key(label) not in stated]
    defaults = _labels_meaning(labels, (*spec.default_grade, *with_pd_of_one), DEFAULT_WORDS, spec)
    unrated = _labels_meaning(labels, (*spec.unrated_grade, MISSING_LEVEL), UNRATED_WORDS, spec)
    grades = [name for name in labels if name not in defaults + unrated]
    scale = MigrationScale(grades, defaults, unrated)
    if spec.order:
        scale = _in_stated_order(scale, spec)
        _warn_if_order_contradicts_pds(scale, pds, notices)
    else:
        if not (spec.default_grade or with_pd_of_one):
            scale = _with_d_as_default(scale, labels, counts, notices)
        scale = _in_inferred_order(scale, pds, notices)
    _note_assumed_exits(scale, spec, notices)
    return scale


def _warn_of_absent_labels(labels: list[str], spec: MigrationSpec, notices: NoticeLog) -> None:
    present = _keys(labels)
    for flag, names in (("--default-grade", spec.default_grade), ("--unrated-grade", spec.unrated_grade)):
        if names and not present & _keys(names):
            notices.warn("grade_not_in_tables", f"No account has the grade {listed(names)} of {flag}.")


def _warn_if_order_contradicts_pds(scale: MigrationScale, pds: LabelPds, notices: NoticeLog) -> None:
    if pds.fall_along(scale.grades):
        notices.warn(
            "grade_order_reversed",
            f"{pds.column} falls along --order, so upgrades count as downgrades. List the best grade first.",
        )
    if in_default := [grade for grade in scale.grades if level_key(grade) in _keys(pds.of_default)]:
        notices.warn(
            "default_grade_taken_as_live",
            f"{listed(in_default)} has a PD of 1, but --order makes it a live grade. Name it in --default-grade.",
        )


def _note_assumed_exits(scale: MigrationScale, spec: MigrationSpec, notices: NoticeLog) -> None:
    """Say which labels are taken to be no grades, though the user did not name them."""
    stated = _keys((*spec.default_grade, *spec.unrated_grade, MISSING_LEVEL))
    if defaults := [name for name in scale.defaults if level_key(name) not in stated]:
        notices.note("default_grade_assumed", f"{listed(defaults)} is taken to mean a default.")
    if unrated := [name for name in scale.unrated if level_key(name) not in stated]:
        notices.note("unrated_grade_assumed", f"{listed(unrated)} is taken to mean no rating.")


def _keys(names: Iterable[str]) -> set[str]:
    return {level_key(name) for name in names}


def _labels_meaning(labels: list[str], named: Iterable[str], usual_words: set[str], spec: MigrationSpec) -> list[str]:
    """Return the labels that the user has named, and those that are one of the usual words.

    A label that `--order` lists is a grade, even if it is such a word.
    """
    named_keys = _keys(named)
    ordered_keys = _keys(spec.order)
    matching = []
    for label in labels:
        is_usual_word = grade_key(label) in usual_words and level_key(label) not in ordered_keys
        if is_usual_word or level_key(label) in named_keys:
            matching.append(label)
    return matching


def _in_stated_order(scale: MigrationScale, spec: MigrationSpec) -> MigrationScale:
    ordered_keys = _keys(spec.order)
    if unlisted := [name for name in scale.grades if level_key(name) not in ordered_keys]:
        raise InputError(f"--order lacks {listed(unlisted)}. List every grade, or name it in --default-grade.")
    not_grades = _keys((*spec.default_grade, *spec.unrated_grade))
    return replace(scale, grades=[name for name in spec.order if level_key(name) not in not_grades])


def _in_inferred_order(scale: MigrationScale, pds: LabelPds, notices: NoticeLog) -> MigrationScale:
    """Put the grades in order by their names, unless only their PDs tell it, and tell the user what was assumed."""
    by_name = best_first(scale.grades)
    order = by_name
    if by_name is None:
        order = pds.best_first(scale.grades)
    elif pds.fall_along(by_name):
        order = by_name[::-1]
    if order is None:
        raise InputError(
            f"Cannot tell the order of the grades {listed(scale.grades)}. List them, best first, with --order."
        )
    source = "" if order == by_name else f", by their {pds.column}"
    notices.note(
        "grade_order_assumed",
        f"Grades are taken as best first in this order{source}: {listed(order, 30)}. Set another with --order.",
    )
    return replace(scale, grades=order)


def _with_d_as_default(
    scale: MigrationScale, labels: list[str], counts: Integers, notices: NoticeLog
) -> MigrationScale:
    """Take a grade called D to mean default, unless it is an ordinary grade.

    D can be an ordinary grade only in a scale of plain letters. If it is the last of those, it is an ordinary grade if
    some accounts move up from it.
    """
    d_grade = next((name for name in scale.grades if level_key(name) == "d"), None)
    if d_grade is None:
        return scale
    others = [name for name in scale.grades if name != d_grade]
    order = best_first(scale.grades)
    if order is not None and not is_agency_scale(others):
        if order[-1] != d_grade:
            return scale
        moves_up = counts[labels.index(d_grade), [labels.index(name) for name in others]]
        if moves_up.any():
            notices.warn(
                "d_taken_as_live_grade",
                f"{d_grade} is taken as a live grade, as accounts move up from it. If not, pass --default-grade "
                f"{d_grade}.",
            )
            return scale
    return replace(scale, grades=others, defaults=[*scale.defaults, d_grade])
