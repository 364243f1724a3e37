"""Judging the level of the refits: in each period, and over all the periods by the rule of `validate pd --date`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from baselcli.sample import MeanComparison
from baselcli.validate.backtest.means import lgd_gap
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec
from baselcli.validate.verdicts.level import LevelGap
from baselcli.validate.verdicts.years import DatedComparison, YearlyMeans


@dataclass(frozen=True)
class PeriodLevel:
    """A refit's mean prediction for its period, against the mean outcome."""

    first_month: int
    means: MeanComparison
    is_mostly_open: bool
    """Most of the period's workouts are open. Those that end first lose least, so the mean outcome is too low."""


@dataclass(frozen=True)
class WalkLevels:
    """The gaps between prediction and outcome in a walk."""

    overall: LevelGap | None
    """The gap over all the periods whose outcomes are known. It is None if there are no such periods."""
    by_period: list[LevelGap]

    @classmethod
    def of(cls, levels: Sequence[PeriodLevel], spec: WalkForwardSpec, *, is_pd: bool) -> "WalkLevels":
        known = [level for level in levels if not level.is_mostly_open]
        overall = _gap(_pooled(known, is_pd=is_pd), spec, is_pd=is_pd) if known else None
        by_period = []
        for level in levels:
            gap = _gap(level.means, spec, is_pd=is_pd)
            if level.is_mostly_open and gap.observed <= gap.predicted:
                gap = replace(gap, p_values=None)
            by_period.append(gap.within_long_run() if overall and overall.is_long_run else gap)
        return cls(overall, by_period)


def _gap(means: MeanComparison, spec: WalkForwardSpec, *, is_pd: bool) -> LevelGap:
    return LevelGap.of_default_rate(means, spec.rho) if is_pd else lgd_gap(means, spec)


def _pooled(levels: Sequence[PeriodLevel], *, is_pd: bool) -> DatedComparison:
    """Add up the periods. The refits' errors are recursive residuals, so they are uncorrelated."""
    periods = [level.means for level in levels]
    rows = np.array([means.n for means in periods])
    predicted = np.array([means.total_predicted for means in periods])
    observed = np.array([means.total_observed for means in periods])
    months = np.array([level.first_month for level in levels])
    distribution = periods[0].pd_distribution
    if distribution:
        spreads = [(means.pd_distribution, means.n / rows.sum()) for means in periods if means.pd_distribution]
        distribution = distribution._replace(
            pds=np.concatenate([spread.pds for spread, _ in spreads]),
            shares=np.concatenate([spread.shares * share for spread, share in spreads]),
        )
    return DatedComparison(
        n=float(rows.sum()),
        total_predicted=float(predicted.sum()),
        total_observed=float(observed.sum()),
        squared_gaps=sum(means.squared_gaps for means in periods),
        design_effect=float(np.average([means.design_effect for means in periods], weights=rows)),
        pd_distribution=distribution,
        years=YearlyMeans.of(months, rows, predicted, observed, is_pd=is_pd),
    )
