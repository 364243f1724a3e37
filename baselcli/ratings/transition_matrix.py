"""A transition matrix: the chances of moving between grades in one period, with a rule for withdrawn ratings."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats, Mask
from baselcli.ratings.scale import RatingScale, UnratedRule
from baselcli.specs import unused_option
from baselcli.tables import Runtime

_RULES_IN_WORDS = {
    "pro-rata": "is spread over the rest of its row",
    "stay": "keeps its grade",
    "absorbing": "never defaults, which understates the PD",
}


@dataclass(frozen=True)
class TransitionMatrix:
    """The chance of each closing state (a column) for each opening state (a row)."""

    names: list[str]
    """The names of the states: the grades, then NR if withdrawn ratings are absorbing, and then default."""
    grades: list[str]
    chances: Floats
    """A square array over the states. The row of a grade in which no account starts a period is NaN."""

    @classmethod
    def of(cls, transitions: Floats, scale: RatingScale, rule: UnratedRule, runtime: Runtime) -> Self:
        """Build the matrix from counts or chances between the scale's states, by the `rule` for withdrawn ratings."""
        if transitions[: scale.unrated_state, scale.unrated_state].any():
            runtime.notices.note(
                "withdrawn_ratings", f"A withdrawn rating {_RULES_IN_WORDS[rule]}. --unrated sets another rule."
            )
        elif rule != "pro-rata":
            runtime.notices.add(unused_option("unrated", "as no rating is withdrawn"))
        names, transitions = _apply_unrated_rule(transitions, scale, rule)
        if not transitions[-1].any():
            transitions[-1, -1] = 1  # With no sign of what follows a default, it lasts.
        row_totals = transitions.sum(axis=1, keepdims=True)
        matrix = cls(names, scale.grades, transitions / np.where(row_totals > 0, row_totals, np.nan))
        if not matrix.has_row.any():
            raise InputError("No grade has a move from one period to the next. Check the columns and the grades.")
        if empty := [grade for grade, has_row in zip(scale.grades, matrix.has_row, strict=True) if not has_row]:
            runtime.notices.warn(
                "grades_without_transitions",
                f"No account is seen to start a period in {listed(empty)}, so there is no row and no curve. "
                "An account that gets there goes on as the next worse grade that has a row, or else the worst.",
            )
        return matrix

    @property
    def has_row(self) -> Mask:
        """Whether each grade has chances of its own."""
        return ~np.isnan(self.chances[: len(self.grades), 0])

    @property
    def filled(self) -> Floats:
        """The chances for taking powers. A grade without a row borrows that of the next worse grade, or the worst."""
        with_row = np.flatnonzero(self.has_row)
        chances = self.chances.copy()
        for grade in np.flatnonzero(~self.has_row):
            worse = with_row[with_row > grade]
            chances[grade] = chances[worse[0] if len(worse) else with_row[-1]]
        return chances


def _apply_unrated_rule(transitions: Floats, scale: RatingScale, rule: UnratedRule) -> tuple[list[str], Floats]:
    """Return the names of the states that remain, and a copy of the transitions between them.

    Once the unrated column is dropped, dividing each row by its total spreads the withdrawn ratings pro rata.
    """
    transitions = transitions.astype(float)
    unrated = scale.unrated_state
    withdrawn = transitions[:unrated, unrated].copy()
    if rule == "absorbing" and withdrawn.any():
        transitions[unrated] = 0
        transitions[unrated, unrated] = 1
        return [*scale.grades, "NR", scale.defaults[0]], transitions
    if rule == "stay":
        transitions[:unrated, :unrated] += np.diag(withdrawn)
    without_unrated = np.delete(np.delete(transitions, unrated, axis=0), unrated, axis=1)
    return [*scale.grades, scale.defaults[0]], without_unrated
