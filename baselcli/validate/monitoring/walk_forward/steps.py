"""Testing one refit on the period that follows its development sample."""

from dataclasses import dataclass, replace

from baselcli.fit import FitResult
from baselcli.model import Model
from baselcli.results import whole
from baselcli.sample import DefaultFlag, MeanComparison, Sample, SampleRows, compare_means, values_in
from baselcli.validate.backtest.means import mean_level, mean_squared_error
from baselcli.validate.backtest.ranking import RankMeasures
from baselcli.validate.lgd.open_workouts import OpenWorkouts
from baselcli.validate.monitoring.walk_forward.levels import PeriodLevel
from baselcli.validate.monitoring.walk_forward.result import LgdStepFigures, PdStepFigures, WalkStep
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec
from baselcli.validate.monitoring.walk_forward.timing import WalkPeriod
from baselcli.validate.pd.ranking import PdRanking, rank_pds
from baselcli.validate.pipeline.columns import ModelPrediction
from baselcli.validate.pipeline.scoring import scored_rows
from baselcli.validate.verdicts.ranking import AucEstimate
from baselcli.validate.verdicts.segments import SegmentCheck

_REFITTED = "refitted"
_FROZEN = "frozen"


@dataclass(frozen=True)
class _PdPerformance:
    """How one PD model did in one period."""

    level: MeanComparison
    ranking: PdRanking

    @classmethod
    def of(cls, rows: SampleRows, score: str) -> "_PdPerformance":
        ranking = rank_pds(rows, score)
        assert ranking
        return cls(compare_means(rows, values_in(score), is_pd=True), ranking)

    def figures(self) -> PdStepFigures:
        return PdStepFigures(auc=self.ranking.auc, ks=self.ranking.ks, mean_pd=self.level.predicted)

    def auc_to_judge(self) -> AucEstimate | None:
        return self.ranking.auc_to_judge


@dataclass(frozen=True)
class _LgdPerformance:
    """How one LGD model did in one period."""

    level: MeanComparison
    rows: SampleRows
    score: str

    @classmethod
    def of(cls, rows: SampleRows, score: str) -> "_LgdPerformance":
        return cls(mean_level(rows, score), rows, score)

    def figures(self) -> LgdStepFigures:
        return LgdStepFigures(mse=mean_squared_error(self.level), mean_predicted=self.level.predicted)

    def auc_to_judge(self) -> AucEstimate | None:
        return RankMeasures.of(self.rows, self.score).auc_to_judge


@dataclass(frozen=True)
class RefitOutcome:
    """One step of the walk: a refit, and how it and the frozen model did in the period."""

    period: str
    fit: FitResult
    level: PeriodLevel
    auc: AucEstimate | None
    refitted: PdStepFigures | LgdStepFigures
    frozen: PdStepFigures | LgdStepFigures

    @classmethod
    def of(cls, fit: FitResult, frozen_model: Model, period: WalkPeriod, sample: Sample) -> "RefitOutcome":
        """Test the refit on the period's rows, beside the first model of the walk, which is frozen."""
        columns = {_REFITTED: ModelPrediction.of(fit.model), _FROZEN: ModelPrediction.of(frozen_model)}
        rows = scored_rows(period.holdout, sample, columns)
        is_pd = isinstance(sample.outcome, DefaultFlag)
        performance = _PdPerformance if is_pd else _LgdPerformance
        refitted = performance.of(rows, _REFITTED)
        frozen = performance.of(rows, _FROZEN)

        # The refit's own level is an estimate from `fit.n` rows, so its variance adds to that of the period's mean.
        variance_factor = 1 + rows.table.estimated_rows / fit.n
        means = replace(refitted.level, design_effect=refitted.level.design_effect * variance_factor)
        is_mostly_open = not is_pd and OpenWorkouts.of(period.holdout, sample, None).prevent_assessment
        level = PeriodLevel(period.first_month, means, is_mostly_open)
        return cls(period.label, fit, level, refitted.auc_to_judge(), refitted.figures(), frozen.figures())

    def record(self, check: SegmentCheck, spec: WalkForwardSpec) -> WalkStep:
        return WalkStep(
            period=self.period,
            fitted_on=self.fit.n,
            n=whole(self.level.means.n),
            actual=self.level.means.observed,
            refitted=self.refitted,
            frozen=self.frozen,
            light=check.verdict(spec).light,
            direction=check.direction(spec),
        )
