"""The steps that LGD and EAD models share.

Both are measured on defaulted loans, and both are calibrated by a scale: one gives the long-run level with its margin,
and another gives the downturn's. A "level" here is a mean LGD, or a credit conversion factor (CCF).
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy import special

from baselcli.calibration.calibrator import Calibrator, OutcomeUse
from baselcli.calibration.margin import MarginOfConservatism
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import CalibrateSpec
from baselcli.errors import counted
from baselcli.formulas.arrays import Floats
from baselcli.notices import Notice, warning
from baselcli.sample import DEFAULT_DATE, Measure, Sample, SampleRows
from baselcli.specs import unused_option
from baselcli.tables import Chunk, Condition, Needs, Table, Totals, months_of, period_label

MIN_YEARS = 5
"""Defaults from fewer calendar years get a warning. This is the rule for retail, and corporates need seven (CRE36)."""
MIN_DOWNTURN_DEFAULTS = 30
"""A stressed level that rests on fewer defaults gets a warning."""
_YEAR = "year"
_IN_DOWNTURN = "in_downturn"
_UNDATED = -(10**6)
"""The year of a default that has no date."""


@dataclass(frozen=True)
class DefaultTiming:
    """Reads when each loan defaulted: in which year, and whether in the downturn."""

    date_column: str | None
    downturn: Condition | None

    @classmethod
    def of(cls, table: Table, spec: CalibrateSpec) -> Self:
        date_column = table.optional_column(spec.long_run, "--long-run") or table.find(DEFAULT_DATE)
        downturn = Condition.on(table, spec.downturn_when, "--downturn-when") if spec.downturn_when else None
        return cls(date_column, downturn)

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.date_column]) + (self.downturn.needs if self.downturn else Needs())

    def columns(self, chunk: Chunk) -> dict[str, Floats]:
        """Return the columns that these steps need among a calibration's rows."""
        columns = {}
        if self.date_column:
            dates = chunk.dates(self.date_column)
            is_dated = ~np.isnat(dates)
            columns[_YEAR] = np.full(len(dates), float(_UNDATED))
            columns[_YEAR][is_dated] = months_of(dates[is_dated]) // 12
        if self.downturn:
            columns[_IN_DOWNTURN] = self.downturn.test(chunk)[0].astype(float)
        return columns


@dataclass(frozen=True)
class StressedLevel:
    """The level in a downturn, before the margin. One that was typed has no defaults and no standard error."""

    level: float
    defaults: float | None = None
    std_error: float | None = None
    degrees_of_freedom: float | None = None

    def margin(self, long_run_margin: MarginOfConservatism | None) -> MarginOfConservatism | None:
        """Return this level's own margin, whose part C is `t × standard error / level` (EBA/GL/2019/03, 16).

        Where no error was measured, as for a typed level, it takes the margin of the long-run level.
        """
        confidence = long_run_margin.confidence if long_run_margin else None
        if not (long_run_margin and confidence and self.std_error and self.level > 0):
            return long_run_margin
        t = float(special.stdtrit(self.degrees_of_freedom, confidence))
        return long_run_margin.with_estimation_error(t * self.std_error / self.level)


@dataclass(frozen=True)
class CalibrationLevels:
    """The levels that a calibration must reach. A final level includes its margin of conservatism."""

    long_run: float
    stressed: StressedLevel | None
    margin: MarginOfConservatism | None

    @property
    def margin_factor(self) -> float:
        """One plus the margin of the long-run level."""
        return _factor(self.margin)

    @property
    def final_long_run(self) -> float:
        return self.margin_factor * self.long_run

    @property
    def downturn(self) -> float:
        """The downturn level before the margin, which is never below the long-run level."""
        return max(self.long_run, self.stressed.level) if self.stressed else self.long_run

    @property
    def final_downturn(self) -> float:
        """The greater of the long-run and the stressed level, each with its own margin."""
        if self.stressed is None:
            return self.final_long_run
        return max(self.final_long_run, _factor(self.stressed.margin(self.margin)) * self.stressed.level)

    @property
    def own_stressed_margin(self) -> MarginOfConservatism | None:
        """The margin of the stressed level, or None unless it differs from that of the long-run level."""
        margin = self.stressed.margin(self.margin) if self.stressed else None
        return None if margin == self.margin else margin


def _factor(margin: MarginOfConservatism | None) -> float:
    return 1 + margin.total if margin else 1.0


class ScalingCalibrator(Calibrator):
    """Calibrates an LGD or an EAD model. Its rows must have the columns of `DefaultTiming`."""

    estimate_name: ClassVar[str]
    """What the model predicts: LGD or EAD."""
    level_name: ClassVar[str]
    """What its level is called: LGD or CCF."""

    @property
    @abstractmethod
    def typed_long_run(self) -> float | None:
        """The long-run level, if an option gives it."""

    @property
    @abstractmethod
    def typed_stressed(self) -> float | None:
        """The stressed level, if an option gives it."""

    @abstractmethod
    def measure_stressed(self, downturn_defaults: SampleRows) -> StressedLevel:
        """Return the realised level of the downturn's defaults. Refuse them if they are too few to give one."""

    @abstractmethod
    def result_at(self, levels: CalibrationLevels) -> CalibrateResult:
        """Return the model that reaches these levels, together with the evidence."""

    def keeps_rows_without_outcome(self, sample: Sample) -> bool:
        """Rows without an outcome count only where no level is realised, so that both means are over the same rows."""
        return self.typed_long_run is not None or not sample.outcome

    @cached_property
    def defaults(self) -> SampleRows:
        """The rows that have a realised outcome."""
        return self.rows.with_outcomes()

    def calibrated(self, best_estimate: float, margin: MarginOfConservatism | None) -> CalibrateResult:
        return self.result_at(CalibrationLevels(best_estimate, self._stressed_level(), margin))

    def outcome_use(self, result: CalibrateResult) -> OutcomeUse:
        if self.spec.moc_confidence or self.spec.downturn_when:
            return "errors"
        has_years = _YEAR in self.rows.table.columns
        return "means" if self.typed_long_run is None or has_years else "none"

    def _stressed_level(self) -> StressedLevel | None:
        """Return the level of the defaults that meet --downturn-when, or else the typed one, if any."""
        if not self.spec.downturn_when:
            return None if self.typed_stressed is None else StressedLevel(self.typed_stressed)
        stressed = self.measure_stressed(self.defaults.group(_IN_DOWNTURN, 1))
        assert stressed.defaults is not None
        if stressed.defaults < MIN_DOWNTURN_DEFAULTS:
            self.table.runtime.notices.warn(
                "few_downturn_defaults",
                f"The stressed {self.level_name} rests on only {counted(stressed.defaults, 'default')}. "
                "Widen --downturn-when, or allow for its error with --moc-confidence.",
            )
        return stressed

    def totals_by_year(self, **measures: Measure) -> dict[str, Totals]:
        """Return the sums over the defaults of each calendar year, in order. Undated defaults are left out."""
        if _YEAR not in self.defaults.table.columns:
            return {}
        by_year = self.defaults.totals_by(_YEAR, **measures)
        return {period_label(year, "year"): totals for year, totals in by_year.items() if year != _UNDATED}

    def shared_warnings(self, *, has_downturn: bool, years: int) -> list[Notice]:
        """Warn if an earlier downturn estimate is lost, or if the long-run level rests on too few years."""
        warnings = []
        earlier = self.model.calibration
        if not has_downturn and earlier and earlier.downturn_scale:
            text = (
                f"The earlier downturn {self.estimate_name} is removed. "
                f"Give --stressed-{self.level_name.lower()} or --downturn-when to set it again."
            )
            warnings.append(warning("downturn_removed", text))
        if self.typed_long_run is None and 0 < years < MIN_YEARS:
            text = (
                f"The defaults span {counted(years, 'calendar year')}. A long-run {self.estimate_name} takes at least "
                f"{MIN_YEARS}, both good and bad. Add history, or give the level with --mean-{self.level_name.lower()}."
            )
            warnings.append(warning("short_long_run_history", text))
        if self.spec.long_run and not years:
            warnings.append(unused_option("long_run", "as no default has both a date and an outcome"))
        return warnings
