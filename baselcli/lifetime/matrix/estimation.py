"""Estimating a transition matrix from a history of grades, by the cohort method.

The counts of all periods are pooled: `p(i, j) = Σ N(i, j, t) / Σ N(i, t)`, summed over the periods t.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baselcli.book import DEFAULT_FLAG, warn_of_unused_columns
from baselcli.errors import InputError, counted, listed
from baselcli.formulas.survival import share
from baselcli.formulas.transitions import absorbing, cumulative_pds
from baselcli.lifetime.matrix.grade_history import GradeHistory, PeriodColumn, TransitionCounts
from baselcli.lifetime.matrix.spec import MatrixSpec
from baselcli.notices import NoticeLog
from baselcli.ratings import MAX_GRADES, RatingScale, TransitionMatrix, best_first
from baselcli.sample import DefaultFlag
from baselcli.specs import unused_option
from baselcli.tables import MONTHS_IN, Segments, Table


class MatrixEstimate(NamedTuple):
    """A transition matrix, with what is known of its source."""

    matrix: TransitionMatrix
    period_months: int | None
    """The length of the matrix's period, or None if the periods are only numbered."""
    counts: TransitionCounts | None
    """The transitions behind the matrix, or None for a published one."""


def estimate_matrix(table: Table, spec: MatrixSpec, id_column: str) -> MatrixEstimate:
    """Find the rating scale of a history, count its transitions, and turn them into a matrix."""
    labels = Segments.of(table, spec.grade, "--grade", MAX_GRADES)
    period_column = PeriodColumn.of(table, table.column(spec.period, "--period"))
    period_months = _period_months(table, spec, period_column)
    defaulted = DefaultFlag.of(table, spec.defaulted, None, "--defaulted") if spec.defaulted else None
    history = GradeHistory(table.column(id_column, "--id"), period_column, labels, defaulted, spec.keep_cures)
    scale = RatingScale.of(labels.names, spec, table.runtime, default_is_flagged=defaulted is not None)
    if not defaulted:
        remedy = "Only the grades show defaults. If it flags one since the period before, pass --defaulted {column}."
        warn_of_unused_columns(table, {DEFAULT_FLAG: remedy}, used=[labels.column])
    if not spec.order:
        scale = _ordered_scale(table, history, scale)
    counts = history.count_transitions(table, scale, spec.horizon)
    _report_counts(table.runtime.notices, counts, scale, spec.keep_cures)
    matrix = TransitionMatrix.of(counts.next_period.astype(float), scale, spec.unrated, table.runtime)
    return MatrixEstimate(matrix, period_months, counts)


def _period_months(table: Table, spec: MatrixSpec, period_column: PeriodColumn) -> int | None:
    """Return the length of a period, from --frequency or from the dates. If both tell it, they must agree."""
    if not spec.frequency:
        return period_column.months
    if period_column.months not in (None, MONTHS_IN[spec.frequency]):
        raise InputError(
            f"--frequency {spec.frequency}: the dates of {table.name} are {counted(period_column.step, 'month')} "
            "apart. Keep one date a period, with `prep convert --where`."
        )
    return MONTHS_IN[spec.frequency]


def _ordered_scale(table: Table, history: GradeHistory, scale: RatingScale) -> RatingScale:
    """Put the grades best first, by their names if those tell the order, and otherwise by their PDs."""
    grades = best_first(scale.grades)
    basis = "names"
    if grades is None:
        grades = _by_rising_pd(history.count_transitions(table, scale, horizon=1), scale)
        basis = "PDs"
    table.runtime.notices.note(
        "grade_order_inferred",
        f"By their {basis}, the grades are best first in this order: {listed(grades, 30)}. --order sets it.",
    )
    return replace(scale, grades=grades)


def _by_rising_pd(counts: TransitionCounts, scale: RatingScale) -> list[str]:
    """Order the grades by their PD over as many periods as there are states.

    One period would not tell apart the grades from which no account defaults at once.
    """
    transitions = counts.next_period.astype(float)
    chances = absorbing(share(transitions, transitions.sum(axis=1, keepdims=True)))
    pds = cumulative_pds([chances] * scale.state_count)[: len(scale.grades), -1]
    return [scale.grades[state] for state in np.argsort(pds, kind="stable")]


def _report_counts(notices: NoticeLog, counts: TransitionCounts, scale: RatingScale, keep_cures: bool) -> None:
    if counts.gaps:
        notices.note(
            "transitions_across_gaps",
            f"Left out {counted(counts.gaps, 'pair')} of an account's rows that are more than a period apart.",
        )
    if counts.cures and not keep_cures:
        notices.note(
            "cures_kept_in_default",
            f"Kept in default after a cure: {counted(counts.cures, 'account')}. --keep-cures follows them.",
        )
    if keep_cures and not counts.cures:
        notices.add(unused_option("keep_cures", "as no account leaves default"))
    if not counts.next_period[: len(scale.grades), scale.default_state].any():
        notices.warn(
            "no_transitions_to_default",
            "No account moves from a grade into default, so every PD is 0. Check --default-grade.",
        )
