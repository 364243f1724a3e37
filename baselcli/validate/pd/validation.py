"""`validate pd`: how well PDs rank defaults, and whether they are high enough."""

from dataclasses import dataclass
from typing import Literal

from baselcli.book import Concept, warn_of_unused_columns
from baselcli.errors import InputError
from baselcli.formulas import pd_tests
from baselcli.model import PdModel, recorded_figure
from baselcli.notices import Notice
from baselcli.results import whole
from baselcli.sample import PdSampleSpec, Sample, SampleRows, default_rate_interval
from baselcli.specs import Share, Text, option, unused_option
from baselcli.tables import Table
from baselcli.validate.pd.calibration import PdCalibration, PdColumns, PdLevels
from baselcli.validate.pd.cutoffs import ClassificationErrors, classification_errors, cutoffs_at_buckets
from baselcli.validate.pd.defaulted import PerformingLoans
from baselcli.validate.pd.development import check_auc_decline, check_concentration
from baselcli.validate.pd.grading import GRADE, GRADE_PD, Grading, defaults_beside_scores, grade_sizes
from baselcli.validate.pd.notices import calibration_warnings, ranking_warnings
from baselcli.validate.pd.ranking import PdRanking, rank_pds
from baselcli.validate.pd.records import PdSegment
from baselcli.validate.pd.result import ValidatePdResult
from baselcli.validate.pipeline.checks import CheckedSegment, CheckOutcome, ValidationFields, run_checks
from baselcli.validate.pipeline.columns import PREDICTED, ColumnSource, StoredPrediction, prediction_of
from baselcli.validate.pipeline.scoring import (
    SampleSegment,
    ValidationSpec,
    open_model_and_sample,
    score_sample,
    warn_of_repeated_accounts,
)
from baselcli.validate.pipeline.unused_inputs import OBSERVATION_DATE, warn_of_unused_dates, warn_of_unused_lights
from baselcli.validate.verdicts.findings import Finding
from baselcli.validate.verdicts.inversions import grade_inversions
from baselcli.validate.verdicts.level import LevelGap, PdLevelSpec
from baselcli.validate.verdicts.lights import TESTS
from baselcli.validate.verdicts.segments import SegmentCheck

_RATING = Concept("the rating grade", ("grade", "rating", "rating_grade", "risk_grade", "pd_grade"))
_PD_OF_GRADE = Concept("the PD of each grade", ("grade_pd", "rating_pd", "master_scale_pd", "pool_pd"))
_OPTIONS_OF_THE_LEVEL = ("rho", "two_sided", "hl_df")


class ValidatePdSpec(PdLevelSpec, ValidationSpec, PdSampleSpec):
    """The options of `validate pd`."""

    grade: Text | None = option(
        None, "Column of the rating grade. Default: the model's grades, or else the buckets.", "COL"
    )
    grade_pd: Text | None = option(
        None, "Column of the PD that the grade carries. Default: the model's, or grade_pd as `score` adds it.", "COL"
    )
    higher_is: Literal["safer", "riskier"] | None = option(
        None, "The score is not a PD: measure its ranking only, and the level of any --grade-pd."
    )
    include_defaulted: bool = option(False, "Keep the loans that a default grade or a PD of 1 shows to be in default.")
    buckets: int = option(20, "Number of buckets.", "N", ge=1, le=1000)
    cutoff_table: bool = option(False, "Show the bad rate at each approval rate, with a chart.")
    pd_cutoff: Share = TESTS.option(0.5, "A PD from this up predicts a default.", "PD")
    hl_df: Literal["g", "g-2"] = TESTS.option("g", "Hosmer-Lemeshow degrees of freedom; g-2 on the fitting sample.")
    initial_auc: Share | None = TESTS.option(None, "Development AUC to test against. Default: the model's.", "AUC")
    initial_cv: float | None = TESTS.option(
        None, "Development concentration (CV) to test against. Default: the model's.", "CV", ge=0
    )

    @property
    def score_is_pd(self) -> bool:
        return self.higher_is is None

    @property
    def score_sign(self) -> int:
        """Return the factor that turns the score into one in which a higher value is riskier."""
        return -1 if self.higher_is == "safer" else 1


def validate_pd(table: Table, spec: ValidatePdSpec) -> ValidatePdResult:
    """Test PDs, or other scores, against the defaults in a table."""
    model, sample = open_model_and_sample(table, spec, "pd", PdModel)
    grading = Grading.of(table, model, spec.grade, _grade_pd_column(table, model, spec))
    columns = {PREDICTED: _prediction(table, sample, model, spec), **grading.columns}
    scored = score_sample(table, sample, spec, columns)
    warn_of_repeated_accounts(table, sample, spec)
    checks = PdChecks.of(_performing_loans(scored.rows, grading, model, spec), grading, model, spec)
    return _result(checks, run_checks(checks, scored, spec))


def warn_of_unused_pd_inputs(table: Table, spec: ValidatePdSpec, result: ValidatePdResult) -> None:
    """Warn of thresholds, dates, grades and grades' PDs that the validation has passed over."""
    warn_of_unused_lights(table, spec, ("p", "auc"))
    warn_of_unused_dates(table, spec, OBSERVATION_DATE, result)
    if spec.model is not None:
        return  # A column of grades may be a driver of the model, or the grades of another one.
    remedies = {}
    if result.concentration_cv is None and result.grades:
        remedies[_RATING] = "The buckets are tested instead. Pass --grade {column} to test the grades."
    if spec.grade and result.mean_grade_pd is None:
        remedies[_PD_OF_GRADE] = "Pass --grade-pd {column} to test those PDs."
    warn_of_unused_columns(table, remedies, used=(spec.score, spec.by))


def _performing_loans(
    rows: SampleRows, grading: Grading, model: PdModel | None, spec: ValidatePdSpec
) -> PerformingLoans:
    """Leave out the loans in default. A model's own PD of 1 is a cap, so only the table's PDs can mark such loans."""
    stored_pd = None
    if grading.carries_pds and not grading.is_master_scale:
        stored_pd = GRADE_PD
    elif spec.score_is_pd and model is None:
        stored_pd = PREDICTED
    if not spec.include_defaulted:
        return PerformingLoans.of(rows, grading, stored_pd)
    if not PerformingLoans.of(rows, grading, stored_pd).notices:
        return PerformingLoans(
            rows, notices=(unused_option("include_defaulted", "where no loan is marked as in default"),)
        )
    return PerformingLoans(rows)


def _prediction(table: Table, sample: Sample, model: PdModel | None, spec: ValidatePdSpec) -> ColumnSource:
    """Return the PD, or else the score, turned so that a higher value is riskier."""
    if spec.score_is_pd:
        return prediction_of(table, sample, model or spec.score)
    if model:
        raise InputError("--higher-is describes a --score column; a model's prediction is a PD.")
    return StoredPrediction(table.column(spec.score or "predicted_pd", "--score"), divisor=spec.score_sign)


def _grade_pd_column(table: Table, model: PdModel | None, spec: ValidatePdSpec) -> str | None:
    """Return the column of the grades' PDs.

    A table from `score` brings its own such column, which is used unless another score or other grades are tested.
    """
    if spec.grade_pd:
        return spec.grade_pd
    tests_own_pd = model is None and spec.score_is_pd and spec.score in (None, "predicted_pd", GRADE_PD)
    tests_own_grades = spec.grade in (None, GRADE)
    return table.find(GRADE_PD) if tests_own_pd and tests_own_grades else None


@dataclass(frozen=True)
class PdChecks:
    """The sums over a sample of PDs or scores, and the checks that are made on them."""

    loans: PerformingLoans
    grade_codes: dict[str, int]
    """The performing grades, best first, with their codes in the rows."""
    ranking: PdRanking
    calibration: PdCalibration | None
    """This is None if neither the score nor the grades give a PD."""
    concentration_cv: float | None
    herfindahl: float | None
    model: PdModel | None
    spec: ValidatePdSpec

    @classmethod
    def of(cls, loans: PerformingLoans, grading: Grading, model: PdModel | None, spec: ValidatePdSpec) -> "PdChecks":
        rows = loans.rows
        ranking = rank_pds(rows, PREDICTED, spec.buckets, spec.score_sign)
        assert ranking
        grade_codes = grading.best_first(rows, left_out=loans.default_grades)
        pd_columns = PdColumns.of(grading, score_is_pd=spec.score_is_pd)
        calibration = PdCalibration.of(rows, pd_columns, grade_codes, ranking, spec) if pd_columns else None
        cv, herfindahl = pd_tests.concentration(grade_sizes(rows, grade_codes)) if grade_codes else (None, None)
        return cls(loans, grade_codes, ranking, calibration, cv, herfindahl, model, spec)

    @property
    def rows(self) -> SampleRows:
        return self.loans.rows

    def check_level(self) -> CheckOutcome:
        if self.calibration is None:
            return CheckOutcome()
        return self.calibration.check(is_fitting_sample=self.spec.hl_df == "g-2")

    def check_ranking(self) -> CheckOutcome:
        spec = self.spec
        outcome = CheckOutcome(findings=[self.ranking.judge(spec)])
        outcome += check_auc_decline(self.ranking, spec.initial_auc, self.model, spec)
        if self.concentration_cv is not None:
            outcome += check_concentration(len(self.grade_codes), self._initial_cv(), self.concentration_cv, spec)
        return outcome + CheckOutcome(findings=self._inversions())

    def _inversions(self) -> list[Finding]:
        """Look for inversions among the grades, or among the buckets if each is a pool with a single PD."""
        are_pools = all(bucket.min_pd == bucket.max_pd for bucket in self.ranking.buckets)
        if self.calibration and (self.grade_codes or are_pools):
            levels = {name: levels.in_use for name, levels in self.calibration.grades}
            return grade_inversions(levels, self.calibration.grade_word, self.spec)
        if self.grade_codes:
            return grade_inversions(defaults_beside_scores(self.rows, self.grade_codes), "grade", self.spec)
        return []

    def _initial_cv(self) -> float | None:
        """Return the concentration at development. The model's own figure holds only for the model's own grades."""
        if self.spec.initial_cv is not None or self.spec.grade:
            return self.spec.initial_cv
        if self.model and self.model.master_scale:
            return recorded_figure(self.model, "calibration", "result", "concentration_cv")
        return None

    def check_segment(self, segment: SampleSegment) -> CheckedSegment | None:
        rows = segment.select(self.rows)
        ranking = rank_pds(rows, PREDICTED)
        if ranking is None:
            return None
        levels = None
        gap = None
        if self.calibration:
            levels = PdLevels.of(rows, self.calibration.columns)
            name = "grades' PD" if levels.of_grade_pds else "PD"
            gap = LevelGap.of_default_rate(levels.in_use, self.spec.rho, name)
            gap = segment.gap_within(self.calibration.overall_gap, gap)
        check = SegmentCheck(segment.description, gap, ranking.auc_to_judge)
        return CheckedSegment(_segment_record(segment.name, ranking, levels, check, self.spec), check)

    def warnings(self) -> list[Notice]:
        warnings = [*self.loans.notices]
        warnings += ranking_warnings(self.ranking, self.spec.higher_is, has_model=self.model is not None)
        if self.calibration:
            warnings += calibration_warnings(self.calibration, self.model)
        else:
            reason = "where there is no PD to test; name the grades' PDs with --grade-pd"
            warnings += [unused_option(key, reason) for key in _OPTIONS_OF_THE_LEVEL if key in self.spec.stated()]
        return warnings


def _segment_record(
    name: str, ranking: PdRanking, levels: PdLevels | None, check: SegmentCheck, spec: PdLevelSpec
) -> PdSegment:
    verdict = check.verdict(spec)
    jeffreys_p = None
    if levels:
        level = levels.in_use
        jeffreys_p = pd_tests.jeffreys_p(level.effective_n, level.effective_defaults, level.predicted)
    return PdSegment(
        segment=name,
        n=whole(ranking.n),
        defaults=whole(ranking.defaults),
        default_rate=ranking.default_rate,
        mean_pd=levels.mean_score if levels else None,
        mean_grade_pd=levels.mean_grade_pd if levels else None,
        auc=ranking.auc,
        auc_std_error=ranking.auc_std_error,
        ks=ranking.ks,
        jeffreys_p=jeffreys_p,
        verdict=verdict.light,
        direction=check.direction(spec),
        reasons=verdict.reasons,
        rate_interval=default_rate_interval(levels.in_use) if levels else None,
    )


def _result(checks: PdChecks, shared_fields: ValidationFields) -> ValidatePdResult:
    spec = checks.spec
    ranking = checks.ranking
    calibration = checks.calibration
    pds = calibration.whole_sample.loan_level if calibration else None
    errors = ClassificationErrors()
    if calibration:
        errors = classification_errors(checks.rows, calibration.columns.loan_level, ranking, spec.pd_cutoff)
    cutoffs = None
    if spec.cutoff_table:
        cutoffs = cutoffs_at_buckets(ranking, checks.model, higher_is_safer=spec.higher_is == "safer")
    return ValidatePdResult(
        **shared_fields,
        direction=calibration.overall_finding.direction if calibration else None,
        n=whole(ranking.n),
        design_effect=pds.design_effect if pds and not checks.rows.is_independent else None,
        defaults=whole(ranking.defaults),
        default_rate=ranking.default_rate,
        mean_pd=calibration.whole_sample.mean_score if calibration else None,
        mean_grade_pd=calibration.whole_sample.mean_grade_pd if calibration else None,
        auc=ranking.auc,
        auc_std_error=ranking.auc_std_error,
        auc_light=spec.colour("auc", ranking.auc),
        gini=None if ranking.auc is None else 2 * ranking.auc - 1,
        ks=ranking.ks,
        ks_at_pd=spec.score_sign * ranking.ranks.ks_score if ranking.ranks else None,
        bucket_ks=ranking.bucket_ks,
        top_capture=ranking.top_capture,
        top_non_defaults=ranking.top_non_defaults,
        cier=ranking.cier,
        brier=pds.squared_gaps / ranking.n if pds else None,
        cutoff=spec.pd_cutoff,
        type_1_error=errors.false_positive_rate,
        type_2_error=errors.false_negative_rate,
        error_rate=errors.error_rate,
        concentration_cv=checks.concentration_cv,
        herfindahl=checks.herfindahl,
        buckets=ranking.buckets,
        grades=calibration.grade_records() if calibration else [],
        cutoffs=cutoffs,
        curve=ranking.curve,
        notices=tuple(checks.warnings()),
    )
