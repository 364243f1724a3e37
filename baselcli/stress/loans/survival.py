"""The defaults, losses and RWA of loans as the periods pass, in one case of a scenario.

A loan defaults at most once, so each period's default rate applies to the chance that the loan has survived the periods
before. Nothing is repaid, and nothing new is lent.
"""

import numpy as np

from baselcli.formulas.arrays import Floats, Mask
from baselcli.stress.loans.estimates import LoanScores
from baselcli.tables import Totals, sum_all


def period_default_rate(pd: Floats, windows_per_period: float) -> Floats:
    """Return the chance of default within one period, at a constant hazard: `1 − (1 − PD)^(period / PD's window)`."""
    return 1 - (1 - pd) ** windows_per_period


class LoanSurvival:
    """A chunk's loans in one case. Call `advance` once for each period, and then read the figures."""

    surviving: Floats
    """Each loan's chance of still performing."""
    period_totals: list[Totals]
    """The sums over the loans in each period so far."""

    def __init__(self, opening: LoanScores, in_default: Mask, elbe: Floats, windows_per_period: float | None) -> None:
        """Start from today's scores. `windows_per_period` is None for a single shock, in which no time passes."""
        self._opening = opening
        self._in_default = in_default
        self._elbe = elbe
        self._windows_per_period = windows_per_period
        self._rwa_of_new_defaults = np.zeros(len(in_default))
        self._loan_sums = {name: np.zeros(len(in_default)) for name in ("pd", "lgd", "loss", "rwa")}
        self.surviving = np.where(in_default, 0.0, 1.0)
        self.period_totals = []

    def advance(self, scores: LoanScores) -> None:
        """Take the loans through one period, in which they have these scores."""
        best = scores.best
        performing = self.surviving
        if self._windows_per_period is None:
            defaults = performing * best.pd
        else:
            defaults = performing * period_default_rate(best.pd, self._windows_per_period)
            self.surviving = performing - defaults
            self._rwa_of_new_defaults += scores.regulatory.rwa_after_default * defaults
        loss = best.loss(defaults)
        # The risk weight of a loan that is in default today is already that of a defaulted exposure.
        rwa = scores.regulatory.rwa * (self.surviving + self._in_default)
        rwa += self._rwa_of_new_defaults

        has_elbe = self._in_default & ~np.isnan(self._elbe)
        self._loan_sums["pd"] += np.where(self._in_default, 1, best.pd)
        self._loan_sums["lgd"] += np.where(has_elbe, self._elbe, best.lgd)
        self._loan_sums["loss"] += loss
        self._loan_sums["rwa"] += rwa

        exposure = performing * best.ead
        self.period_totals.append(
            sum_all(
                len(loss),
                exposure=exposure,
                exposure_times_pd=exposure * best.pd,
                defaults=defaults * best.ead,
                loss=loss,
                rwa=rwa,
            )
        )

    def loan_figures(self) -> dict[str, Floats]:
        """Return each loan's `loss` as a sum over the periods, and its `pd`, `lgd` and `rwa` as means.

        The loss of a single shock includes that of loans already in default. A scenario takes that as provided for.
        """
        periods = len(self.period_totals)
        figures = {name: sums if name == "loss" else sums / periods for name, sums in self._loan_sums.items()}
        if self._windows_per_period is None:
            figures["loss"] = figures["loss"] + self._in_default * figures["lgd"] * self._opening.best.ead
        return figures

    def migration(self, scores: LoanScores, grade_count: int) -> Floats:
        """Return today's performing exposure by today's grade (rows) and its grade in `scores`, with default last."""
        opening = self._opening
        size = max(grade_count, 1)
        by_grades = np.bincount(opening.grade * size + scores.grade, opening.best.ead * self.surviving, size * size)
        defaulted = np.bincount(opening.grade, opening.best.ead * (1 - self.surviving - self._in_default), size)
        return np.column_stack([by_grades.reshape(size, size), defaulted])
