"""`validate lgd`: the errors, the level and the ranking of predicted LGDs."""

import math
from dataclasses import dataclass, replace

from baselcli.errors import counted
from baselcli.model import LgdModel
from baselcli.notices import Notice, note
from baselcli.results import whole
from baselcli.sample import LossSpec, MeanComparison, Sample, SampleRows
from baselcli.specs import Share, Text, option
from baselcli.tables import Table
from baselcli.validate.backtest.checks import (
    RankingWords,
    check_downturn,
    check_gauc,
    check_overall_level,
    check_pool_order,
    crowding_notices,
    period_downturn_gap,
)
from baselcli.validate.backtest.means import (
    LGD_WORDS,
    back_test,
    bucket_levels,
    default_downturn_column,
    downturn_level,
    lgd_gap,
    mean_level,
    mean_squared_error,
)
from baselcli.validate.backtest.ranking import EXPOSURE, RankMeasures, weighted_exposures
from baselcli.validate.backtest.result import ranking_fields
from baselcli.validate.lgd.accuracy import LgdAccuracy, bias_of
from baselcli.validate.lgd.open_workouts import OpenWorkouts, resolved_flag
from baselcli.validate.lgd.result import LgdGroup, ValidateLgdResult
from baselcli.validate.pipeline.checks import CheckedSegment, CheckOutcome, run_checks
from baselcli.validate.pipeline.columns import DOWNTURN, PREDICTED, AmountColumn, ColumnSource, prediction_of
from baselcli.validate.pipeline.scoring import (
    SampleSegment,
    ValidationSpec,
    check_defaults,
    open_model_and_sample,
    score_sample,
)
from baselcli.validate.pipeline.years import yearly_means
from baselcli.validate.verdicts.findings import amber_or_red
from baselcli.validate.verdicts.level import TOO_LOW, LevelGap, LevelWords, LgdLevelSpec, group_findings
from baselcli.validate.verdicts.lights import TESTS
from baselcli.validate.verdicts.segments import SegmentCheck

_DOWNTURN_WORDS = LevelWords("downturn LGD", "realised LGD")
_RANKING_WORDS = RankingWords(row="row", predictions="predictions", outcomes="realised LGDs")


class ValidateLgdSpec(LgdLevelSpec, LossSpec, ValidationSpec):
    """The options of `validate lgd`."""

    ead: Text | None = option(
        None, "Column of the exposure, for the weighted figures. Default: ead, if there is one.", "COL"
    )
    downturn: Text | None = option(
        None, "Column of the downturn LGD. Default: the model's, or downturn_lgd as `score` adds it.", "COL"
    )
    buckets: int = option(10, "Number of buckets.", "N", ge=1, le=1000)
    initial_gauc: Share | None = TESTS.option(None, "Development generalised AUC to test against.", "GAUC")


def validate_lgd(table: Table, spec: ValidateLgdSpec) -> ValidateLgdResult:
    """Test predicted LGDs against the realised LGDs in a table."""
    model, sample = open_model_and_sample(table, spec, "lgd", LgdModel)
    scored = score_sample(table, sample, spec, _columns(table, sample, model, spec))
    open_workouts = OpenWorkouts.of(table, sample, resolved_flag(table, spec.resolved) if spec.include_open else None)
    checks = LgdChecks.of(scored.rows, open_workouts, spec)
    check_defaults(table, sample, adds_amounts=checks.accuracy.has_exposure)

    level = checks.level
    accuracy = checks.accuracy
    mse = mean_squared_error(level)
    return ValidateLgdResult(
        **run_checks(checks, scored, spec),
        **ranking_fields(accuracy.ranks),
        direction=checks.direction(),
        n=whole(accuracy.by_row.n),
        design_effect=None if scored.rows.is_independent else level.design_effect,
        mean_actual=level.observed,
        mean_predicted=level.predicted,
        mean_downturn=checks.downturn.predicted if checks.downturn else None,
        bias=bias_of(accuracy.by_row),
        mse=mse,
        rmse=None if mse is None else math.sqrt(mse),
        mad=accuracy.by_row.mean("absolute_error"),
        mape=accuracy.mape,
        zero_lgds=whole(accuracy.by_row.zero_lgds),
        clar=accuracy.ranks.clar(),
        loss_capture=accuracy.ranks.loss_capture(by_exposure=False),
        weighted=accuracy.weighted_figures() if accuracy.has_exposure else None,
        buckets=checks.bucket_records(),
        notices=(*open_workouts.warnings(), *_notices(accuracy)),
    )


def _columns(table: Table, sample: Sample, model: LgdModel | None, spec: ValidateLgdSpec) -> dict[str, ColumnSource]:
    """Return the predicted LGD, and the exposure and the downturn LGD if they are known."""
    columns = {PREDICTED: prediction_of(table, sample, model or spec.score)}
    if exposure := table.optional_column(spec.ead, "--ead") or table.find("ead"):
        columns[EXPOSURE] = AmountColumn(exposure)
    if spec.downturn:
        columns[DOWNTURN] = prediction_of(table, sample, table.column(spec.downturn, "--downturn"))
    elif downturn := default_downturn_column(table, "lgd", model, spec.score):
        columns[DOWNTURN] = downturn
    return columns


@dataclass(frozen=True)
class LgdChecks:
    """The sums over a sample of LGDs, and the checks that are made on them."""

    rows: SampleRows
    accuracy: LgdAccuracy
    level: MeanComparison
    downturn: MeanComparison | None
    buckets: dict[str, MeanComparison]
    open_workouts: OpenWorkouts
    spec: ValidateLgdSpec

    @classmethod
    def of(cls, rows: SampleRows, open_workouts: OpenWorkouts, spec: ValidateLgdSpec) -> "LgdChecks":
        accuracy = LgdAccuracy.of(rows)
        buckets = bucket_levels(accuracy.ranks, spec.buckets)
        return cls(rows, accuracy, mean_level(rows), downturn_level(rows), buckets, open_workouts, spec)

    def direction(self) -> str | None:
        """Return which way the mean LGD is wrong. Where most workouts are open, only too low can be told."""
        direction = lgd_gap(self.level, self.spec).judge(self.spec).direction
        return None if self.open_workouts.prevent_assessment and direction != TOO_LOW else direction

    def check_level(self) -> CheckOutcome:
        on_mean = self._check_mean()
        if self.open_workouts.prevent_assessment:
            on_mean = replace(on_mean, findings=[*amber_or_red(on_mean.findings), self.open_workouts.not_assessed()])
        on_downturn = check_downturn(self.downturn, _DOWNTURN_WORDS, _null("downturn LGD"), self.spec)
        return on_mean + on_downturn + self._check_buckets()

    def _check_mean(self) -> CheckOutcome:
        """Back-test the mean LGD by number of loans and, if there are exposures, by exposure too."""
        tests = {"back_test": back_test(self.level, "Back-test t", _null("estimated LGD"))}
        other_gaps = []
        if self.accuracy.has_exposure:
            weighted_gap = self.accuracy.weighted_gap()
            null = _null("exposure-weighted estimate")
            tests["weighted_back_test"] = weighted_gap.test("Back-test t, by exposure", null)
            predicted = self.accuracy.by_exposure.mean("predicted")
            years = yearly_means(self.rows, PREDICTED, is_pd=False, weight_of=weighted_exposures).get(0)
            gap = LevelGap.of_mean(weighted_gap, predicted, self.spec.year_effect, LGD_WORDS, years)
            other_gaps.append(gap.labelled("Weighted by exposure", "exposure_weighted_level"))
        return check_overall_level(lgd_gap(self.level, self.spec), other_gaps, tests, self.spec)

    def _check_buckets(self) -> CheckOutcome:
        gaps = [
            lgd_gap(level, self.spec).labelled(f"In bucket {name}", "bucket_level")
            for name, level in self.buckets.items()
        ]
        return CheckOutcome(findings=group_findings(gaps, self.spec))

    def check_ranking(self) -> CheckOutcome:
        ranks = self.accuracy.ranks
        on_gauc = check_gauc(ranks, self.spec.initial_gauc, _RANKING_WORDS, self.spec)
        return on_gauc + check_pool_order(ranks, self.buckets, LGD_WORDS, self.spec)

    def check_segment(self, segment: SampleSegment) -> CheckedSegment | None:
        rows = segment.select(self.rows)
        level = mean_level(rows)
        if not level.n:
            return None
        ranks = RankMeasures.of(rows, PREDICTED)
        gap = segment.gap_within(lgd_gap(self.level, self.spec), lgd_gap(level, self.spec))
        downturn = period_downturn_gap(segment, rows, self.spec.year_effect, _DOWNTURN_WORDS)
        check = SegmentCheck(segment.description, gap, ranks.auc_to_judge, downturn)
        record = LgdGroup.of_segment(segment.name, level, check, ranks.gauc, self.spec)
        return CheckedSegment(replace(record, mse=mean_squared_error(level)), check)

    def bucket_records(self) -> list[LgdGroup]:
        spec = self.spec
        return [LgdGroup.of(name, level, lgd_gap(level, spec).judge(spec)) for name, level in self.buckets.items()]


def _null(estimate: str) -> str:
    """Return the null hypothesis of a back-test of this estimate."""
    return f"the {estimate} is at least the true LGD"


def _notices(accuracy: LgdAccuracy) -> list[Notice]:
    notices = []
    if zero_lgds := accuracy.by_row.zero_lgds:
        text = f"MAPE leaves out {counted(zero_lgds, 'row')} with an actual LGD of 0."
        notices.append(note("zero_lgds_not_in_mape", text))
    return notices + crowding_notices(accuracy.ranks, "predictions")
