"""Testing one refit on the period that follows its development sample."""

from dataclasses import dataclass, replace

from baselcli.fit import FitResult
from baselcli.model import Model
from baselcli.results import whole
from baselcli.sample import DefaultFlag, MeanComparison, Sample, SampleRows, compare_means, values_in
from baselcli.validate.backtest.means import lgd_gap, mean_level, mean_squared_error
from baselcli.validate.backtest.ranking import RankMeasures
from baselcli.validate.monitoring.walk_forward.result import LgdStepFigures, PdStepFigures, WalkStep
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec
from baselcli.validate.monitoring.walk_forward.timing import WalkPeriod
from baselcli.validate.pd.ranking import PdRanking, rank_pds
from baselcli.validate.pipeline.columns import ModelPrediction
from baselcli.validate.pipeline.scoring import scored_rows
from baselcli.validate.verdicts.level import LevelGap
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

    @staticmethod
    def gap(level: MeanComparison, spec: WalkForwardSpec) -> LevelGap:
        return LevelGap.of_default_rate(level, spec.rho)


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

    @staticmethod
    def gap(level: MeanComparison, spec: WalkForwardSpec) -> LevelGap:
        return lgd_gap(level, spec)


@dataclass(frozen=True)
class RefitOutcome:
    """One step of the walk: a refit, its record for the result, and the evidence that it adds to the verdict."""

    fit: FitResult
    record: WalkStep
    check: SegmentCheck

    @classmethod
    def of(
        cls, fit: FitResult, frozen_model: Model, period: WalkPeriod, sample: Sample, spec: WalkForwardSpec
    ) -> "RefitOutcome":
        """Test the refit on the period's rows, beside the first model of the walk, which is frozen."""
        columns = {_REFITTED: ModelPrediction.of(fit.model), _FROZEN: ModelPrediction.of(frozen_model)}
        rows = scored_rows(period.holdout, sample, columns)
        performance = _PdPerformance if isinstance(sample.outcome, DefaultFlag) else _LgdPerformance
        refitted = performance.of(rows, _REFITTED)
        frozen = performance.of(rows, _FROZEN)

        # The refit's own level is an estimate from `fit.n` rows, so its variance adds to that of the period's mean.
        variance_factor = 1 + rows.table.estimated_rows / fit.n
        level = replace(refitted.level, design_effect=refitted.level.design_effect * variance_factor)
        check = SegmentCheck(period.label, performance.gap(level, spec), refitted.auc_to_judge())
        record = WalkStep(
            period=period.label,
            fitted_on=fit.n,
            n=whole(level.n),
            actual=level.observed,
            refitted=refitted.figures(),
            frozen=frozen.figures(),
            light=check.verdict(spec).light,
            direction=check.direction(spec),
        )
        return cls(fit, record, check)
