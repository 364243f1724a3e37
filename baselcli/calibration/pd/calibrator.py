"""Calibrating a PD model: one shift of the log-odds, then the margin and the floor, then the grades.

What the flags do not set stays as an earlier calibration left it.
"""

import math
from functools import partial

import numpy as np

from baselcli.calibration.calibrator import Calibrator, OutcomeUse
from baselcli.calibration.margin import MarginOfConservatism
from baselcli.calibration.means import UNCALIBRATED, mean_of, solve_for_mean
from baselcli.calibration.pd.cohorts import COHORT_MONTH, MIN_YEARS, CohortCounts
from baselcli.calibration.pd.grades import GradedSample, grade_sample, has_low_default_scale, with_built_grades_renewed
from baselcli.calibration.pd.result import YearDefaultRate
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import PD_KEYS, CalibrateSpec, MarginSpec
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import expit
from baselcli.formulas.pd_tests import jeffreys_quantile
from baselcli.model import (
    MAX_PD_WITH_MARGIN,
    AuditedRows,
    Calibration,
    PdModel,
    bind_to_table,
    calibration_records,
    conservative_pd,
    recorded_figure,
    recorded_section,
)
from baselcli.notices import Notice, note, warning
from baselcli.sample import Sample, SampleRows, ValuesOfRows, column_of, compare_means, looks_undersampled
from baselcli.specs import unused_option
from baselcli.tables import Chunk, Needs, Table, months_of

DEFAULT_WINDOW_MONTHS = 12
"""The performance window of a model that records none."""
MAX_GRADE_SHORTFALL = 0.05
"""Grades whose mean PD is further below that of the scores, as a share of it, get a warning."""
_MAX_SHIFT = 50
_MAX_LOG_ODDS = 700
"""Log-odds are cut off here, so that those of a PD of exactly 0 or 1 are finite."""


class PdCalibrator(Calibrator):
    """Calibrates a PD model to a long-run default rate, and gives it a master scale."""

    model: PdModel
    name_with_article = "a PD"
    option_keys = PD_KEYS

    @classmethod
    def check_options(cls, spec: CalibrateSpec) -> None:
        super().check_options(spec)
        if not spec.model_fields_set & {*PD_KEYS, "long_run", *MarginSpec.model_fields}:
            raise InputError(
                "Say what to calibrate: --long-run, --mean-pd, --non-default-share, --grades, --master-scale, "
                "--moc-confidence, --margin or --pd-floor."
            )

    def __init__(self, model: PdModel, table: Table, sample: Sample, spec: CalibrateSpec) -> None:
        super().__init__(model, table, sample, with_built_grades_renewed(model, table, spec))
        self.earlier_calibration = model.calibration or Calibration()
        self.window_months = int(recorded_figure(model, "data", "window") or DEFAULT_WINDOW_MONTHS)
        self.cohorts = CohortCounts.of(self.rows, spec.frequency) if spec.long_run else None

    def read_rows(self, sample: Sample) -> SampleRows:
        spec = self.spec
        if sample.outcome is None and (spec.long_run or spec.moc_confidence or spec.low_default is not None):
            raise InputError(
                "--long-run, --moc-confidence and --low-default need outcomes. Name them with --target COL."
            )
        rows = self._rows_with_log_odds(sample)
        return self._undo_undersampling(rows, spec.non_default_share) if spec.non_default_share else rows

    def _rows_with_log_odds(self, sample: Sample) -> SampleRows:
        """Read the rows. With --long-run only those with outcomes count, so that both means are over the same rows."""
        table = self.table
        model = bind_to_table(self.model, table)
        date_column = table.optional_column(self.spec.long_run, "--long-run")
        columns = partial(_columns, model, date_column)
        needs = model.needs + Needs(text=[date_column])
        rows = SampleRows.of(table, sample, columns, needs, width=2, keep_unknown=not date_column)
        if not rows.table.estimated_rows:
            raise InputError(f"{table.name} has no rows.")
        return rows

    def _undo_undersampling(self, rows: SampleRows, non_default_share: float) -> SampleRows:
        """Weight the non-defaults up, if the data is the undersampled sample and not the population.

        The data's default rate tells which of the two it is.
        """
        fit_options = recorded_section(self.model, "spec")
        if fit_options.get("sampling_weights") or (fit_options.get("weight") and rows.weights_look_sampled):
            raise InputError(
                f"The model was fitted with --weight {fit_options.get('weight')}, which has undone the undersampling "
                "already. --non-default-share would do it twice: leave it out."
            )
        notices = self.table.runtime.notices
        if rows.sample.outcome is None:
            if self.spec.mean_pd:
                notices.add(unused_option("non_default_share", "on the PDs with --mean-pd and without --target"))
            return rows
        if rows.sample.non_default_share == 1:
            level = compare_means(rows.with_outcomes(), _shifted_pds(math.log(non_default_share)), is_pd=True)
            if not level.n or not looks_undersampled(level, non_default_share):
                text = (
                    f"By its default rate, {self.table.name} is not undersampled, so --non-default-share gives its "
                    "rows no weights."
                )
                notices.note("not_undersampled", text)
                return rows
        text = f"Each non-default of {self.table.name} counts {1 / non_default_share:g} times."
        notices.note("non_defaults_weighted_up", text)
        return self._rows_with_log_odds(rows.sample.undersampled(non_default_share))

    def best_estimate(self) -> float:
        """Return the shift of the log-odds that gives the wanted mean PD, or that undoes the undersampling."""
        if self.cohorts and not 0 < self.cohorts.long_run_rate < 1:
            raise InputError(
                f"{self.rows.table.name} has only one class, so it gives no long-run rate. Pass --mean-pd."
            )
        mean_pd = self.cohorts.long_run_rate if self.cohorts else self.spec.mean_pd
        if mean_pd:
            return solve_for_mean(self.rows, _shifted_pds, mean_pd, bound=_MAX_SHIFT)
        if self.spec.non_default_share:
            return math.log(self.spec.non_default_share)
        return self.earlier_calibration.shift

    def estimation_error(self, confidence: float) -> float:
        """Return how far the upper confidence bound of the default rate lies above it, as a share.

        The bound is Jeffreys' or, if that is higher, the one from the spread between the cohorts.
        """
        level = compare_means(self.rows.with_outcomes(), _shifted_pds(0), is_pd=True)
        if not level.total_observed:
            raise InputError(f"{self.rows.table.name} has no defaults to size a margin on. Use --low-default instead.")
        jeffreys_bound = jeffreys_quantile(level.effective_n, level.effective_defaults, confidence)
        sampling_error = jeffreys_bound / level.observed - 1
        if self.cohorts and (cohort_bound := self.cohorts.upper_bound(confidence, self.window_months)):
            return max(sampling_error, cohort_bound / self.cohorts.long_run_rate - 1)
        self.table.runtime.notices.note(
            "margin_without_cycle",
            "Part C of the margin covers sampling error alone. Over several years, --long-run adds the cycle.",
        )
        return sampling_error

    def calibrated(self, best_estimate: float, margin: MarginOfConservatism | None) -> CalibrateResult:
        earlier = self.earlier_calibration
        calibration = Calibration.of(
            shift=best_estimate,
            margin=margin.total if margin else earlier.margin,
            floor=earlier.floor if self.spec.pd_floor is None else self.spec.pd_floor,
        )
        final_pds = partial(_calibrated_pds, calibration)
        # A Pluto-Tasche PD is an upper confidence bound already, so part C would count the estimation error twice.
        part_c = (margin.c or 0.0) if margin else self._earlier_part_c()
        graded = grade_sample(
            self.model,
            self.table,
            self.rows,
            final_pds,
            self.spec,
            floor=calibration.floor,
            low_default_margin=max(calibration.margin - part_c, 0),
        )
        mean_final = mean_of(self.rows, final_pds)
        notices = self._short_history_warnings() + self._unused_grade_options(graded)
        notices += self._low_default_margin_notices(margin, part_c) if graded else []
        notices += _grade_shortfall_warnings(graded, mean_final) if graded else []
        notices += self._capped_margin_warnings(calibration, graded)
        return CalibrateResult(
            model=self.model.changed(calibration=calibration, master_scale=graded.master_scale if graded else None),
            n=self.rows.table.count(),
            mean_before=mean_of(self.rows, _shifted_pds(0)),
            mean_calibrated=mean_of(self.rows, _shifted_pds(best_estimate)),
            mean_final=mean_final,
            mean_grade_pd=graded.mean_pd if graded else None,
            shift=best_estimate,
            long_run_pd=self.cohorts.long_run_rate if self.cohorts else None,
            margin=margin,
            concentration_cv=graded.concentration if graded else None,
            grades=graded.grades if graded else None,
            years=self._default_rate_by_year(graded),
            cohorts=self.cohorts.cohort_rates() if self.cohorts else None,
            notices=tuple(notices),
        )

    def outcome_use(self, result: CalibrateResult) -> OutcomeUse:
        spec = self.spec
        if spec.moc_confidence or result.grades:
            return "errors"
        return "means" if spec.long_run or spec.non_default_share else "none"

    def _default_rate_by_year(self, graded: GradedSample | None) -> list[YearDefaultRate] | None:
        if graded and graded.cohorts:
            return graded.cohorts.year_rates([grade.grade for grade in graded.grades])
        return self.cohorts.year_rates(grade_names=[]) if self.cohorts else None

    def _short_history_warnings(self) -> list[Notice]:
        if not self.cohorts:
            return []
        years = self.cohorts.years_covered(self.window_months)
        if years >= MIN_YEARS:
            return []
        text = f"The cohorts cover {years:.2g} years. A long-run rate takes at least {MIN_YEARS}, both good and bad."
        return [warning("short_long_run_history", text)]

    def _earlier_part_c(self) -> float:
        """Return part C of the margin that the model already has, or 0 if it records none."""
        for record in calibration_records(self.model):
            if margin := (record.get("result") or {}).get("margin"):
                return float(margin.get("c") or 0) if margin.get("total") == self.earlier_calibration.margin else 0.0
        return 0.0

    def _unused_grade_options(self, graded: GradedSample | None) -> list[Notice]:
        """Name the options that shape built grades or Pluto-Tasche PDs, if there are none of those."""
        reasons = {}
        if not self.spec.grades:
            reasons["min_grade_share"] = "without --grades"
        if not graded:
            reasons["confidence"] = reasons["rho"] = "without --grades or --master-scale"
        elif all(grade.prudent_pd is None for grade in graded.grades):
            reasons["confidence"] = reasons["rho"] = "without outcomes. Name them with --target"
        return [unused_option(key, reason) for key, reason in reasons.items() if key in self.spec.model_fields_set]

    def _low_default_margin_notices(self, margin: MarginOfConservatism | None, part_c: float) -> list[Notice]:
        """Say if some of the margin does not reach the PDs that --low-default sets now, or set earlier."""
        if self.spec.low_default is not None:
            text = "A Pluto-Tasche PD covers the estimation error itself, so it gets only parts A and B of the margin."
            return [note("low_default_without_part_c", text)] if part_c else []
        has_new_scale = self.spec.grades or self.spec.master_scale is not None
        if not margin or has_new_scale or not has_low_default_scale(self.model):
            return []
        text = (
            "The grades keep the PDs that an earlier --low-default gave them, so the new margin does not change those. "
            "Give --master-scale and --low-default again, together with the margin."
        )
        return [warning("margin_misses_low_default_grades", text)]

    def _capped_margin_warnings(self, calibration: Calibration, graded: GradedSample | None) -> list[Notice]:
        """Warn if the margin takes performing loans to the highest PD that it may give."""
        if not calibration.margin:
            return []
        if graded:
            capped_rows = sum(grade.n for grade in graded.grades if math.isclose(grade.pd, MAX_PD_WITH_MARGIN))
            share = capped_rows / sum(grade.n for grade in graded.grades)
        else:
            share = mean_of(self.rows, partial(_is_margin_capped, calibration))
        if not share:
            return []
        text = (
            f"The margin takes {share:.2%} of the rows to a PD of {MAX_PD_WITH_MARGIN:.1%}, where it stops because 1 "
            "means default. Their risk weight is near 0, and nearly all their loss is expected loss. To avoid that, "
            "pool them with better loans, by --grades or --master-scale."
        )
        return [warning("margin_takes_pd_to_cap", text)]


def _grade_shortfall_warnings(graded: GradedSample, mean_pd: float) -> list[Notice]:
    """Warn if the PDs that the grades carry are materially lower than the loans' own."""
    if graded.mean_pd >= (1 - MAX_GRADE_SHORTFALL) * mean_pd:
        return []
    text = (
        f"The grades carry a mean PD of {graded.mean_pd:.2%}, below the {mean_pd:.2%} of the scores. So "
        "`capital --pd grade_pd` and `stress loans` take their risk weights from too low a PD. Check the master scale."
    )
    return [warning("grade_pds_below_scores", text)]


def _columns(model: PdModel, date_column: str | None, rows: AuditedRows) -> dict[str, Floats]:
    """Return each loan's uncalibrated log-odds of default, and the month of its cohort."""
    columns = {UNCALIBRATED: np.clip(model.uncalibrated_log_odds(rows), -_MAX_LOG_ODDS, _MAX_LOG_ODDS)}
    if date_column:
        columns[COHORT_MONTH] = months_of(rows.chunk.required_dates(date_column)).astype(float)
    return columns


def _calibrated_pds(calibration: Calibration, chunk: Chunk) -> Floats:
    """Return each loan's PD after the shift, the margin and the floor."""
    return conservative_pd(expit(column_of(chunk, UNCALIBRATED) + calibration.shift), calibration)


def _shifted_pds(shift: float) -> ValuesOfRows:
    """Return the function that gives each loan's PD after this shift, with no margin and no floor."""
    return partial(_calibrated_pds, Calibration.of(shift=shift))


def _is_margin_capped(calibration: Calibration, chunk: Chunk) -> Floats:
    pds = _shifted_pds(calibration.shift)(chunk)
    return ((pds < 1) & (pds * (1 + calibration.margin) > MAX_PD_WITH_MARGIN)).astype(float)
