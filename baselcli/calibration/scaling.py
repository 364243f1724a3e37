"""The steps that LGD and EAD models share.

Both are measured on defaulted loans, and both are calibrated by a scale: one gives the long-run level with its margin,
and another gives the downturn's. A "level" here is a mean LGD, or a credit conversion factor (CCF).
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from baselcli.calibration.calibrator import Calibrator
from baselcli.calibration.margin import MarginOfConservatism
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import CalibrateSpec
from baselcli.errors import counted
from baselcli.formulas.arrays import Floats
from baselcli.notices import Notice, warning
from baselcli.sample import DEFAULT_DATE, Measure, Sample, SampleRows
from baselcli.tables import Chunk, Condition, Needs, Table, Totals, months_of, period_label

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


@dataclass(frozen=True)
class CalibrationLevels:
    """The levels that a calibration must reach, and the scale that reaches the long-run level with its margin."""

    long_run: float
    stressed: StressedLevel | None
    margin: MarginOfConservatism | None
    margin_factor: float
    """One plus the margin. It multiplies both the long-run level and the downturn's."""
    scale: float

    @property
    def downturn(self) -> float:
        """The downturn level before the margin, which is never below the long-run level."""
        return max(self.long_run, self.stressed.level) if self.stressed else self.long_run

    @property
    def long_run_with_margin(self) -> float | None:
        """The final long-run level, or None if there is no margin."""
        return self.margin_factor * self.long_run if self.margin else None


class ScalingCalibrator(Calibrator):
    """Calibrates an LGD or an EAD model. Its rows must have the columns of `DefaultTiming`."""

    estimate_name: ClassVar[str]
    """What the model predicts: LGD or EAD."""
    level_name: ClassVar[str]
    """What its level is called: LGD or CCF."""
    min_years: ClassVar[int | None]
    """Defaults from fewer calendar years give a warning. None means that the years are not counted."""

    @property
    @abstractmethod
    def typed_long_run(self) -> float | None:
        """The long-run level, if an option gives it."""

    @property
    @abstractmethod
    def typed_stressed(self) -> float | None:
        """The stressed level, if an option gives it."""

    @abstractmethod
    def scale_to(self, level: float) -> float:
        """Return the scale at which the model's predictions have this level."""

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
        margin_factor = 1 + margin.total if margin else 1.0
        scale = self.scale_to(margin_factor * best_estimate)
        levels = CalibrationLevels(best_estimate, self._stressed_level(), margin, margin_factor, scale)
        return self.result_at(levels)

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
                "Widen --downturn-when, or add a margin.",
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
        if self.min_years and self.typed_long_run is None and 0 < years < self.min_years:
            text = (
                f"The defaults span {counted(years, 'calendar year')}; a long-run {self.estimate_name} needs at least "
                f"{self.min_years}. Add history, or a margin."
            )
            warnings.append(warning("short_long_run_history", text))
        return warnings
