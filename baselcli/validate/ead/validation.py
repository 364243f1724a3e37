"""`validate ead`: back-tests of amounts and of conversion factors (ECB validation reporting, 2.9.3).

Amounts are tested on all rows. Credit conversion factors (CCFs) are tested, and ranked, on the rows below the switch.
"""

import math
from dataclasses import dataclass

from baselcli.errors import counted
from baselcli.formulas import conversion
from baselcli.model import CreditLine, CreditLineSpec, EadModel
from baselcli.notices import Notice, warning
from baselcli.results import whole
from baselcli.sample import MeanComparison, SampleRows
from baselcli.specs import Rate, Share, Text, option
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
    back_test,
    bucket_levels,
    default_downturn_column,
    downturn_level,
    mean_gap,
    mean_level,
)
from baselcli.validate.backtest.ranking import RankMeasures
from baselcli.validate.backtest.result import ranking_fields
from baselcli.validate.ead.credit_lines import (
    CreditLineSums,
    credit_line_columns,
    levels_by_utilisation,
    rows_as_ccfs,
    rows_near_limit,
)
from baselcli.validate.ead.result import CcfGroup, EadGroup, ValidateEadResult
from baselcli.validate.pipeline.checks import CheckedSegment, CheckOutcome, run_checks
from baselcli.validate.pipeline.columns import (
    DOWNTURN,
    PREDICTED,
    ColumnSource,
    ModelPrediction,
    StoredPrediction,
    stored_prediction,
)
from baselcli.validate.pipeline.scoring import (
    SampleSegment,
    ValidationSpec,
    check_defaults,
    open_model_and_sample,
    score_sample,
)
from baselcli.validate.verdicts.level import LevelGap, LevelWords, SidesSpec, group_findings
from baselcli.validate.verdicts.lights import TESTS
from baselcli.validate.verdicts.segments import SegmentCheck
from baselcli.validate.verdicts.years import years_of

_AMOUNT_WORDS = LevelWords("mean EAD", "realised mean", "money")
_DOWNTURN_WORDS = LevelWords("mean downturn EAD", "realised mean", "money")
_CCF_WORDS = LevelWords("mean CCF", "realised CCF")
_RANKING_WORDS = RankingWords(row="conversion factor", predictions="predicted factors", outcomes="realised factors")


class ValidateEadSpec(SidesSpec, CreditLineSpec, ValidationSpec):
    """The options of `validate ead`."""

    switch_at: Rate | None = option(
        None,
        "From this utilisation on, test amounts and not factors. Default: the model's switch; else 1, or 0.95 for a "
        "model of the limit factor.",
        "U",
        gt=0,
        le=1,
    )
    downturn: Text | None = option(
        None, "Column of the downturn EAD. Default: the model's, or downturn_ead as `score` adds it.", "COL"
    )
    buckets: int = option(10, "Number of buckets of the predicted factor.", "N", ge=1, le=1000)
    year_effect: Rate = TESTS.option(
        0.02, "Standard deviation of the total EAD from year to year, as a share. Red allows for it.", "X", ge=0, le=1
    )
    initial_gauc: Share | None = TESTS.option(None, "Development generalised AUC to test against.", "GAUC")


def validate_ead(table: Table, spec: ValidateEadSpec) -> ValidateEadResult:
    """Test predicted exposures at default against the realised exposures in a table."""
    model, sample = open_model_and_sample(table, spec, "ead", EadModel, drawn=spec.drawn, limit=spec.limit)
    scored = score_sample(table, sample, spec, _columns(table, model, spec))
    check_defaults(table, sample, adds_amounts=True)
    switch_at = spec.switch_at or _default_switch(model)
    checks = EadChecks.of(scored.rows, switch_at, spec)

    amounts = checks.amounts
    ccfs = checks.ccfs
    return ValidateEadResult(
        **run_checks(checks, scored, spec),
        **ranking_fields(checks.ccf_ranks),
        direction=checks.amount_gap(amounts).judge(spec).direction,
        n=whole(amounts.n),
        design_effect=None if scored.rows.is_independent else amounts.design_effect,
        total_drawn=checks.sums.totals.drawn,
        total_actual=amounts.total_observed,
        total_predicted=amounts.total_predicted,
        total_downturn=checks.downturn.total_predicted if checks.downturn else None,
        bias=amounts.total_predicted / amounts.total_observed - 1 if amounts.total_observed else None,
        rmse=math.sqrt(amounts.squared_gaps / amounts.n),
        mad=checks.sums.totals.mean("absolute_error"),
        switch_at=switch_at,
        n_ccf=whole(ccfs.n),
        mean_actual_ccf=ccfs.observed if ccfs.n else None,
        mean_predicted_ccf=ccfs.predicted if ccfs.n else None,
        buckets=checks.bucket_records(),
        by_utilisation=checks.utilisation_records(),
        notices=(*crowding_notices(checks.ccf_ranks, "factors"), *_warnings(checks.sums)),
    )


def _columns(table: Table, model: EadModel | None, spec: ValidateEadSpec) -> dict[str, ColumnSource]:
    """Return the predicted EAD, the drawn amount and the limit, and the downturn EAD if it is known."""
    line = model.line if model else CreditLine.of(table, spec.drawn, spec.limit)
    prediction: ColumnSource = ModelPrediction.of(model) if model else stored_prediction(table, "ead", spec.score)
    columns = {PREDICTED: prediction, **credit_line_columns(line)}
    if spec.downturn:
        columns[DOWNTURN] = StoredPrediction(table.column(spec.downturn, "--downturn"))
    elif downturn := default_downturn_column(table, "ead", model, spec.score):
        columns[DOWNTURN] = downturn
    return columns


def _default_switch(model: EadModel | None) -> float:
    """Return the utilisation below which CCFs are tested.

    A model of the limit factor implies a CCF too, which is tested where it is stable.
    """
    if model is None:
        return 1.0
    return conversion.DEFAULT_SWITCH_POINT if model.factor == "limit" else model.switch_point


@dataclass(frozen=True)
class EadChecks:
    """The sums over a sample of credit lines, and the checks that are made on them."""

    rows: SampleRows
    sums: CreditLineSums
    amounts: MeanComparison
    amounts_near_limit: MeanComparison
    utilisation_bands: dict[str, MeanComparison]
    downturn: MeanComparison | None
    ccfs: MeanComparison
    ccf_ranks: RankMeasures
    ccf_buckets: dict[str, MeanComparison]
    spec: ValidateEadSpec

    @classmethod
    def of(cls, rows: SampleRows, switch_at: float, spec: ValidateEadSpec) -> "EadChecks":
        ccf_rows = rows_as_ccfs(rows, switch_at)
        ccf_ranks = RankMeasures.of(ccf_rows, PREDICTED)
        return cls(
            rows=rows,
            sums=CreditLineSums.of(rows, switch_at),
            amounts=mean_level(rows),
            amounts_near_limit=mean_level(rows_near_limit(rows, switch_at)),
            utilisation_bands=levels_by_utilisation(rows),
            downturn=downturn_level(rows),
            ccfs=mean_level(ccf_rows),
            ccf_ranks=ccf_ranks,
            ccf_buckets=bucket_levels(ccf_ranks, spec.buckets),
            spec=spec,
        )

    def amount_gap(self, level: MeanComparison) -> LevelGap:
        """Set the mean predicted EAD against the realised mean. The year effect is a share of the prediction."""
        year_spread = self.spec.year_effect * level.predicted
        return LevelGap.of_mean(mean_gap(level), level.predicted, year_spread, _AMOUNT_WORDS, years_of(level))

    def ccf_gap(self, level: MeanComparison) -> LevelGap:
        """Set the mean predicted CCF against the mean realised CCF."""
        year_spread = self.sums.ccf_year_spread(self.spec.year_effect)
        return LevelGap.of_mean(mean_gap(level), level.predicted, year_spread, _CCF_WORDS, years_of(level))

    def check_level(self) -> CheckOutcome:
        on_downturn = check_downturn(self.downturn, _DOWNTURN_WORDS, _null("downturn EAD"), self.spec)
        return self._check_means() + on_downturn + self._check_bands_and_buckets()

    def _check_means(self) -> CheckOutcome:
        """Back-test all amounts, and run the ECB's two tests: of the CCFs, and of the amounts near the limit."""
        near_limit = self.amounts_near_limit
        tests = {
            "back_test": back_test(self.amounts, "Back-test t, all amounts", _null("estimated EAD")),
            "ccf_back_test": back_test(self.ccfs, "Back-test t, factors", _null("estimated CCF")),
            "direct_back_test": back_test(near_limit, "Back-test t, amounts near the limit", _null("estimated EAD")),
        }
        other_gaps = []
        if self.ccfs.n:
            other_gaps.append(self.ccf_gap(self.ccfs).labelled("On factors", "ccf_level"))
        # If no row is below the switch, the rows near the limit are the whole sample, which is tested already.
        if self.ccfs.n and near_limit.n:
            other_gaps.append(self.amount_gap(near_limit).labelled("Near the limit", "near_limit_level"))
        return check_overall_level(self.amount_gap(self.amounts), other_gaps, tests, self.spec)

    def _check_bands_and_buckets(self) -> CheckOutcome:
        band_gaps = [
            self.amount_gap(level).labelled(f"At a utilisation of {name}", "utilisation_level")
            for name, level in self.utilisation_bands.items()
        ]
        bucket_gaps = [
            self.ccf_gap(level).labelled(f"In bucket {name}", "bucket_level")
            for name, level in self.ccf_buckets.items()
        ]
        return CheckOutcome(findings=group_findings(band_gaps + bucket_gaps, self.spec))

    def check_ranking(self) -> CheckOutcome:
        on_gauc = check_gauc(self.ccf_ranks, self.spec.initial_gauc, _RANKING_WORDS, self.spec)
        return on_gauc + check_pool_order(self.ccf_ranks, self.ccf_buckets, _CCF_WORDS, self.spec)

    def check_segment(self, segment: SampleSegment) -> CheckedSegment | None:
        rows = segment.select(self.rows)
        level = mean_level(rows)
        if not level.n:
            return None
        ranks = RankMeasures.of(segment.select(self.ccf_ranks.rows), PREDICTED)
        gap = segment.gap_within(self.amount_gap(self.amounts), self.amount_gap(level))
        downturn = period_downturn_gap(segment, rows, self.spec.year_effect * level.predicted, _DOWNTURN_WORDS)
        check = SegmentCheck(segment.description, gap, ranks.auc_to_judge, downturn)
        return CheckedSegment(EadGroup.of_segment(segment.name, level, check, ranks.gauc, self.spec), check)

    def bucket_records(self) -> list[CcfGroup]:
        buckets = self.ccf_buckets.items()
        return [CcfGroup.of(name, level, self.ccf_gap(level).judge(self.spec)) for name, level in buckets]

    def utilisation_records(self) -> list[EadGroup]:
        bands = self.utilisation_bands.items()
        return [EadGroup.of(name, level, self.amount_gap(level).judge(self.spec)) for name, level in bands]


def _null(estimate: str) -> str:
    """Return the null hypothesis of a back-test of this estimate."""
    return f"the {estimate} is at least the true one"


def _warnings(sums: CreditLineSums) -> list[Notice]:
    warnings = []
    if outliers := sums.ccf_outliers.warning_text():
        remedy = "a lower `validate ead --switch-at` tests their amounts"
        text = f"{outliers} They leave the test of factors no power; {remedy}."
        warnings.append(warning("ccf_outliers", text))
    if sums.rows_below_drawn:
        text = (
            f"The predicted EAD is below the drawn amount in {counted(sums.rows_below_drawn, 'row')}, which the Basel "
            "Framework does not allow (CRE36.89). Check that the prediction is an amount, and not a factor."
        )
        warnings.append(warning("predicted_ead_below_drawn", text))
    return warnings
