"""Calibrating an LGD model: a scale to the long-run mean, and another to the downturn's."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from scipy import special

from baselcli.calibration.lgd.downturn import DownturnLgd, calibrate_downturn, downturn_values
from baselcli.calibration.lgd.result import YearLgd
from baselcli.calibration.lgd.scaled_lgds import UNCALIBRATED_IN_DOWNTURN, downturn_lgds, scaled_lgds, solve_for_scale
from baselcli.calibration.means import UNCALIBRATED, mean_of
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.scaling import CalibrationLevels, DefaultTiming, ScalingCalibrator, StressedLevel
from baselcli.calibration.spec import LGD_KEYS
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.irb_parameters import MAX_LGD
from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.model import AuditedRows, Calibration, LgdModel, bind_to_table, with_constant_columns
from baselcli.notices import Notice, note, warning
from baselcli.results import whole
from baselcli.sample import ACTUAL, MeanComparison, Sample, SampleRows, column_of, compare_means, optional_column_of
from baselcli.specs import unused_option
from baselcli.tables import Chunk, Needs

MAX_GAP_TO_REFERENCE_VALUE = 0.05
"""A downturn LGD that is further below the reference value gets a warning."""
_EXPOSURE = "exposure"


class LgdCalibrator(ScalingCalibrator):
    """Calibrates an LGD model to a long-run mean LGD and a downturn LGD."""

    model: LgdModel
    name_with_article = "an LGD"
    option_keys = LGD_KEYS
    estimate_name = "LGD"
    level_name = "LGD"

    @property
    def typed_long_run(self) -> float | None:
        return self.spec.mean_lgd

    @property
    def typed_stressed(self) -> float | None:
        return self.spec.stressed_lgd

    def read_rows(self, sample: Sample) -> SampleRows:
        table = self.table
        # The downturn values are checked as those of a model file are, before any row is scored with them.
        self.model.changed(
            calibration=Calibration.of(downturn_scale=1, downturn_values=downturn_values(self.model, self.spec))
        )
        model = bind_to_table(self.model, table)
        timing = DefaultTiming.of(table, self.spec)
        exposure_column = table.optional_column(self.spec.ead, "--ead")
        if not exposure_column and timing.date_column:
            exposure_column = table.find("ead")
        if exposure_column and not timing.date_column:
            reason = "without the dates of default. Name their column with --long-run"
            table.runtime.notices.add(unused_option("ead", reason))

        columns = partial(_columns, model, downturn_values(model, self.spec), timing, exposure_column)
        needs = model.needs + Needs([exposure_column]) + timing.needs
        keep_unknown = self.keeps_rows_without_outcome(sample)
        rows = SampleRows.of(table, sample, columns, needs, width=5, keep_unknown=keep_unknown)
        if not rows.table.estimated_rows:
            raise InputError(f"{table.name} has no rows with a realised LGD. Check --target, or pass --mean-lgd.")
        return rows

    @cached_property
    def _realised(self) -> MeanComparison:
        return _realised_lgds(self.defaults)

    def best_estimate(self) -> float:
        """Return the long-run LGD: the typed one, or else the mean realised LGD, each default counting once."""
        needs_realised_lgds = self.typed_long_run is None or self.spec.moc_confidence
        if needs_realised_lgds and not self._realised.n:
            raise InputError(
                "The long-run LGD and --moc-confidence need realised LGDs. Name them with --target, or type the "
                "figures with --mean-lgd and --margin."
            )
        return self.typed_long_run or self._realised.observed

    def estimation_error(self, confidence: float) -> float:
        """Return how far Student's upper bound of the mean LGD lies above it: `t × standard error / mean`."""
        estimate = _mean_with_std_error(self._realised)
        if estimate.std_error is None or estimate.mean <= 0:
            raise InputError("The realised LGDs do not vary, so no margin can be sized on them. Pass --margin.")
        return float(special.stdtrit(estimate.df, confidence)) * estimate.std_error / estimate.mean

    def measure_stressed(self, downturn_defaults: SampleRows) -> StressedLevel:
        realised = _realised_lgds(downturn_defaults)
        if realised.n <= 1:
            raise InputError(
                f"--downturn-when matches {counted(realised.n, 'default')} with a realised LGD, which gives no "
                "estimate. Widen it, or pass --stressed-lgd."
            )
        estimate = _mean_with_std_error(realised)
        return StressedLevel(realised.observed, whole(realised.n), estimate.std_error, estimate.df)

    def result_at(self, levels: CalibrationLevels) -> CalibrateResult:
        stressed = levels.stressed
        calibration = self._long_run_calibration(levels)
        downturn = None
        if stressed or self.spec.downturn_value:
            downturn = calibrate_downturn(self.model, self.rows, self.spec, levels, calibration)
            calibration = downturn.calibration
        years = self._lgd_by_year(calibration)
        reference = reference_value(years)
        notices = self.shared_warnings(has_downturn=downturn is not None, years=len(years))
        if calibration.cap > 1:
            text = (
                f"A mean LGD is 100% or more, so each loan's LGD is capped at {calibration.cap:.0%}, and not at 100%."
            )
            notices.append(note("lgd_cap_raised", text))
        if downturn:
            notices += downturn.notices + _reference_value_warnings(downturn, reference)
        return CalibrateResult(
            model=self.model.changed(calibration=calibration),
            n=self.rows.table.count(),
            mean_before=mean_of(self.rows, partial(scaled_lgds, 1)),
            mean_calibrated=levels.long_run,
            mean_final=levels.final_long_run if levels.margin else None,
            margin=levels.margin,
            scale=calibration.scale,
            long_run_lgd=levels.long_run,
            stressed_lgd=stressed.level if stressed else None,
            stressed_defaults=stressed.defaults if stressed else None,
            stressed_std_error=stressed.std_error if stressed else None,
            stressed_margin=levels.own_stressed_margin,
            held_lgd=downturn.mean_at_downturn_values if downturn else None,
            downturn_scale=calibration.downturn_scale,
            downturn_add_on=calibration.downturn_add_on if self.spec.downturn_method == "add-on" else None,
            downturn_lgd=downturn.mean if downturn else None,
            downturn_final=downturn.final_mean if downturn and levels.margin else None,
            reference_value=reference,
            loss_years=years or None,
            notices=tuple(notices),
        )

    def _long_run_calibration(self, levels: CalibrationLevels) -> Calibration:
        """Return the scale that reaches the final long-run LGD, with the cap on each loan's LGD.

        LGDs that are capped at 1 cannot have a mean of 1 or more, so such a mean raises the cap.
        """
        if levels.final_downturn >= MAX_LGD:
            raise InputError(
                f"The mean LGD would be {levels.final_downturn:.0%}, but an LGD is at most {MAX_LGD:.0%}. Check the "
                "unit of the LGDs, and the margin."
            )
        cap = 1.0 if levels.final_downturn < 1 else MAX_LGD
        scale = solve_for_scale(self.rows, scaled_lgds, levels.final_long_run, cap)
        best_estimate_scale = solve_for_scale(self.rows, scaled_lgds, levels.long_run, cap) if levels.margin else scale
        # Unless the cap binds, the scale without the margin follows from the record of the margin.
        cap_binds = not math.isclose(best_estimate_scale * levels.margin_factor, scale)
        return Calibration.of(
            scale=scale, cap=cap if cap > 1 else None, best_estimate_scale=best_estimate_scale if cap_binds else None
        )

    def _lgd_by_year(self, calibration: Calibration) -> list[YearLgd]:
        """Return the realised and the calibrated LGD for each year of default."""
        by_year = self.totals_by_year(
            realised=ACTUAL,
            predicted=partial(scaled_lgds, calibration.scale, cap=calibration.cap),
            downturn=partial(
                downturn_lgds, calibration.downturn_scale or 0, add_on=calibration.downturn_add_on, cap=calibration.cap
            ),
            exposure=_exposures,
            loss=_losses,
        )
        return [
            YearLgd(
                period=year,
                n=whole(totals.n),
                mean_actual=totals.mean("realised"),
                mean_predicted=totals.mean("predicted"),
                loss_rate=totals.loss / totals.exposure if totals.exposure else None,
                mean_downturn=totals.mean("downturn") if calibration.downturn_scale else None,
            )
            for year, totals in by_year.items()
        ]


def reference_value(years: Sequence[YearLgd]) -> float | None:
    """Return the mean LGD of the two years that lost most of their exposure (EBA/GL/2019/03, paragraph 37)."""
    if len(years) < 2:
        return None
    *_, second_worst, worst = sorted(years, key=lambda year: year.loss_rate or 0)
    return (second_worst.mean_actual + worst.mean_actual) / 2


def _reference_value_warnings(downturn: DownturnLgd, reference: float | None) -> list[Notice]:
    if reference is None or reference <= downturn.mean + MAX_GAP_TO_REFERENCE_VALUE:
        return []
    text = (
        f"The downturn LGD of {downturn.mean:.1%} is well below the reference value of {reference:.1%}, from the "
        "two worst years. Explain the gap, or choose the downturn again."
    )
    return [warning("downturn_lgd_below_reference_value", text)]


def _columns(
    model: LgdModel,
    held_values: dict[str, float],
    timing: DefaultTiming,
    exposure_column: str | None,
    rows: AuditedRows,
) -> dict[str, Floats]:
    """Return each loan's LGD as it is and at the downturn values, the timing of its default, and its exposure."""
    lgds = model.uncalibrated(rows)
    lgds_in_downturn = model.uncalibrated(with_constant_columns(held_values, rows)) if held_values else lgds
    columns = {UNCALIBRATED: lgds, UNCALIBRATED_IN_DOWNTURN: lgds_in_downturn} | timing.columns(rows.chunk)
    if exposure_column:
        columns[_EXPOSURE] = np.nan_to_num(rows.chunk.numbers(exposure_column))
    return columns


def _exposures(chunk: Chunk) -> Floats:
    """Return each loan's exposure at default, or 1 for all if the data has none."""
    exposures = optional_column_of(chunk, _EXPOSURE)
    return np.ones(len(chunk)) if exposures is None else exposures


def _losses(chunk: Chunk) -> Floats:
    return _exposures(chunk) * column_of(chunk, ACTUAL)


def _realised_lgds(defaults: SampleRows) -> MeanComparison:
    """Return the sums of the realised LGDs. They are set against a prediction of 0, so the gaps are the LGDs."""
    return compare_means(defaults, partial(scaled_lgds, 0), is_pd=False)


def _mean_with_std_error(realised: MeanComparison) -> MeanDifference:
    return MeanDifference.of(realised.n, realised.total_observed, realised.squared_gaps, realised.design_effect)
