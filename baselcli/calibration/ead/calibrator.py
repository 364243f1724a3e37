"""Calibrating an EAD model: a scale on the drawdown that gives the long-run total, and another for a downturn.

Every level is a credit conversion factor (CCF) by amount: the total drawdown over the total undrawn amount. A mean of
single factors would be dominated by the accounts near their limit. Defaults are pooled, and years are not averaged
(CRE36.90).
"""

from functools import cached_property, partial

import numpy as np
from scipy import special

from baselcli.calibration.ead.result import CalibrateEadResult, YearDrawdown
from baselcli.calibration.means import UNCALIBRATED
from baselcli.calibration.scaling import CalibrationLevels, DefaultTiming, ScalingCalibrator, StressedLevel
from baselcli.calibration.spec import EAD_KEYS
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.model import AuditedRows, Calibration, EadModel, bind_to_table
from baselcli.results import whole
from baselcli.sample import ACTUAL, Measure, Sample, SampleRows, column_of, compare_means
from baselcli.tables import Chunk, Totals

_DRAWN = "drawn"
_UNDRAWN = "undrawn"


def _realised_drawdown(chunk: Chunk) -> Floats:
    return column_of(chunk, ACTUAL) - column_of(chunk, _DRAWN)


_DRAWDOWNS: dict[str, Measure] = {"undrawn": _UNDRAWN, "predicted": UNCALIBRATED, "realised": _realised_drawdown}
"""The sums behind every conversion factor. A drawdown is an amount beyond what was drawn at the reference date."""


class EadCalibrator(ScalingCalibrator):
    """Calibrates an EAD model to a long-run CCF and a downturn CCF."""

    model: EadModel
    name_with_article = "an EAD"
    option_keys = EAD_KEYS
    estimate_name = "EAD"
    level_name = "CCF"

    @property
    def typed_long_run(self) -> float | None:
        return self.spec.mean_ccf

    @property
    def typed_stressed(self) -> float | None:
        return self.spec.stressed_ccf

    def read_rows(self, sample: Sample) -> SampleRows:
        model = bind_to_table(self.model, self.table, self.spec.drawn, self.spec.limit)
        timing = DefaultTiming.of(self.table, self.spec)
        columns = partial(_columns, model, timing)
        keep_unknown = self.keeps_rows_without_outcome(sample)
        return SampleRows.of(
            self.table, sample, columns, model.needs + timing.needs, width=5, keep_unknown=keep_unknown
        )

    @cached_property
    def _totals_of_defaults(self) -> Totals:
        return self.defaults.totals(**_DRAWDOWNS)

    @cached_property
    def _totals_of_all_rows(self) -> Totals:
        return self.rows.totals(**_DRAWDOWNS)

    @property
    def _ccf_as_fitted(self) -> float:
        return self._totals_of_all_rows.predicted / self._totals_of_all_rows.undrawn

    def best_estimate(self) -> float:
        """Return the long-run CCF: the typed one, or else the realised one of all defaults."""
        needs_realised_ccf = self.typed_long_run is None or self.spec.moc_confidence
        if needs_realised_ccf and not self._totals_of_defaults.undrawn:
            raise InputError(
                "The long-run EAD and --moc-confidence need realised exposures of lines with something undrawn. Name "
                "them with --target, or type the figures with --mean-ccf and --margin."
            )
        long_run = self.typed_long_run or _realised_ccf(self._totals_of_defaults)
        if long_run <= 0:
            raise InputError(
                f"On balance the defaults repaid: their conversion factor is {long_run:.1%}. An estimate cannot be "
                "below the drawn amount, so set a level above 0 with --mean-ccf."
            )
        if not (self._totals_of_all_rows.predicted and self._totals_of_all_rows.undrawn):
            raise InputError(
                f"The model predicts no drawdown of an undrawn amount in {self.table.name}, so no scale moves it."
            )
        return long_run

    def estimation_error(self, confidence: float) -> float:
        """Return how far Student's upper bound of the CCF lies above it: `t × standard error / CCF`."""
        totals = self._totals_of_defaults
        std_error, degrees_of_freedom = _ccf_std_error(self.defaults, totals)
        if std_error is None or totals.realised <= 0:
            raise InputError("No margin can be sized on these realised exposures. Pass --margin.")
        return float(special.stdtrit(degrees_of_freedom, confidence)) * std_error / _realised_ccf(totals)

    def _scale_to(self, level: float) -> float:
        """Return the scale at which the model's predictions have this CCF."""
        return level / self._ccf_as_fitted

    def measure_stressed(self, downturn_defaults: SampleRows) -> StressedLevel:
        totals = downturn_defaults.totals(**_DRAWDOWNS)
        if totals.n <= 1 or not totals.undrawn:
            raise InputError(
                f"--downturn-when matches {counted(totals.n, 'default')}, which gives no conversion factor. "
                "Widen it, or pass --stressed-ccf."
            )
        return StressedLevel(_realised_ccf(totals), whole(totals.n), *_ccf_std_error(downturn_defaults, totals))

    def result_at(self, levels: CalibrationLevels) -> CalibrateEadResult:
        stressed = levels.stressed
        scale = self._scale_to(levels.final_long_run)
        downturn_scale = self._scale_to(levels.final_downturn) if stressed else None
        years = self._ccf_by_year(scale)
        return CalibrateEadResult(
            model=self.model.changed(calibration=Calibration.of(scale=scale, downturn_scale=downturn_scale)),
            n=self.rows.table.count(),
            mean_before=self._ccf_as_fitted,
            mean_calibrated=levels.long_run,
            mean_final=levels.final_long_run if levels.margin else None,
            margin=levels.margin,
            scale=scale,
            downturn_scale=downturn_scale,
            long_run_ccf=levels.long_run,
            stressed_ccf=stressed.level if stressed else None,
            stressed_defaults=stressed.defaults if stressed else None,
            stressed_std_error=stressed.std_error if stressed else None,
            stressed_margin=levels.own_stressed_margin,
            downturn_final=levels.final_downturn if stressed and levels.margin else None,
            downturn_ccf=levels.downturn if stressed else None,
            drawdown_years=years or None,
            notices=tuple(self.shared_warnings(has_downturn=stressed is not None, years=len(years))),
        )

    def _ccf_by_year(self, scale: float) -> list[YearDrawdown]:
        """Return the realised and the calibrated CCF for each year of default."""
        return [
            YearDrawdown(
                period=year,
                n=whole(totals.n),
                realised_ccf=_realised_ccf(totals),
                predicted_ccf=scale * totals.predicted / totals.undrawn,
            )
            for year, totals in self.totals_by_year(**_DRAWDOWNS).items()
            if totals.undrawn
        ]


def _columns(model: EadModel, timing: DefaultTiming, rows: AuditedRows) -> dict[str, Floats]:
    """Return each line's predicted drawdown, its drawn and undrawn amounts, and the timing of its default."""
    amounts = model.line.amounts(rows)
    columns = {UNCALIBRATED: np.maximum(model.drawdown(rows), 0), _DRAWN: amounts.drawn, _UNDRAWN: amounts.undrawn}
    return columns | timing.columns(rows.chunk)


def _realised_ccf(totals: Totals) -> float:
    return totals.realised / totals.undrawn


def _ccf_std_error(defaults: SampleRows, totals: Totals) -> tuple[float | None, float]:
    """Return the standard error of these defaults' realised CCF, and its degrees of freedom.

    The CCF is a ratio estimator. So its standard error is that of the mean residual around that one CCF, over the mean
    undrawn amount.
    """
    level = compare_means(defaults, partial(_exposures_at_ccf, _realised_ccf(totals)), is_pd=False)
    residuals = MeanDifference.of(level.n, 0, level.squared_gaps, level.design_effect)
    std_error = None if residuals.std_error is None else residuals.std_error * totals.n / totals.undrawn
    return std_error, residuals.df


def _exposures_at_ccf(ccf: float, chunk: Chunk) -> Floats:
    """Return each line's exposure if all lines had this one CCF: `drawn + CCF × undrawn`."""
    return column_of(chunk, _DRAWN) + ccf * column_of(chunk, _UNDRAWN)
