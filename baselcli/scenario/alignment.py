"""Bringing macroeconomic series of any frequency to given sections and periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselcli.errors import counted, listed, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.tables import MONTHS_IN, Frequency, Table, level_key

NATIONAL = ""
"""The key that stands for the section in a series that is the same for all sections."""


@dataclass(frozen=True)
class MacroSeries:
    """Macroeconomic series that share their sections and dates."""

    frame: Any
    """A pandas frame with a column for each series. Its index is the section's `level_key` and the month."""
    frequency: Frequency
    is_national: bool

    @property
    def has_several_values_a_month(self) -> bool:
        """Whether a month has several rows, as it has in a daily or weekly series."""
        return self.frame.index.has_duplicates


@dataclass(frozen=True)
class PeriodGrid:
    """The sections and periods for which series are wanted."""

    sections: Sequence[str]
    periods: range
    frequency: Frequency
    interpolate: bool = False
    remedy_at_start: str = "The paths must begin when the forecast does."
    """What to advise if a path has no value for the first period."""

    def align(self, series: MacroSeries, source: Table) -> dict[str, Floats]:
        """Return each series as sections by periods, with NaN for a gap. Notes name the table `source`.

        Values of shorter periods are averaged. A value of a longer period is held through it or, with `interpolate`,
        joined to its neighbours by straight lines between the middles of the periods.
        """
        frame = series.frame
        months_in_period = MONTHS_IN[self.frequency]
        # A span is the longer of the two kinds of period: the series' own, and the grid's.
        months_in_span = max(months_in_period, MONTHS_IN[series.frequency])
        spans = np.array(self.periods) * months_in_period // months_in_span
        keys = [NATIONAL if series.is_national else level_key(name) for name in self.sections]

        means = frame.groupby(["section", frame.index.get_level_values("month") // months_in_span]).mean()
        grids = {name: _as_grid(means[name], keys, spans) for name in frame.columns}
        if months_in_span > months_in_period and self.interpolate:
            from_middle = (np.array(self.periods) + 0.5) * months_in_period / months_in_span - (spans + 0.5)
            neighbouring_spans = spans + np.sign(from_middle).astype(int)
            for name, grid in grids.items():
                neighbours = _as_grid(means[name], keys, neighbouring_spans)
                grid += np.abs(from_middle) * np.nan_to_num(neighbours - grid)

        self._note_frequency(series, source)
        partial_spans = _count_partial_spans(series, keys, spans, months_in_span)
        if cells := sum(partial_spans.values()):
            names = [quoted(name) for name, count in partial_spans.items() if count]
            source.runtime.notices.note(
                "series_covers_part_of_period",
                f"In {source.name}, only part of the {self.frequency} is averaged in {counted(cells, 'cell')} of "
                f"{listed(names)}.",
            )
        return grids

    def _note_frequency(self, series: MacroSeries, source: Table) -> None:
        notices = source.runtime.notices
        if MONTHS_IN[series.frequency] > MONTHS_IN[self.frequency]:
            how = "interpolated between" if self.interpolate else "held through"
            notices.note(
                "series_of_longer_periods",
                f"{source.name} has a value a {series.frequency}, which is {how} its {self.frequency}s.",
            )
        if series.has_several_values_a_month:
            notices.note(
                "series_averaged",
                f"{source.name} has several values a month, which are averaged over each {self.frequency}.",
            )


def _as_grid(values: Any, keys: Sequence[str], spans: Integers) -> Floats:
    """Turn a pandas series, indexed by section and span, into an array of these sections by these spans."""
    return values.unstack().reindex(index=keys, columns=spans).to_numpy(float, copy=True)


def _count_partial_spans(
    series: MacroSeries, keys: Sequence[str], spans: Integers, months_in_span: int
) -> dict[str, int]:
    """Count, for each series, the cells whose mean rests on only some of the values of their span."""
    has_value = series.frame.notna().groupby(["section", "month"]).any()
    counts = has_value.groupby(["section", has_value.index.get_level_values("month") // months_in_span]).sum()
    full_count = months_in_span // MONTHS_IN[series.frequency]
    partial_spans = {}
    for name in series.frame.columns:
        grid = _as_grid(counts[name], keys, spans)
        partial_spans[name] = int(((grid > 0) & (grid < full_count)).sum())
    return partial_spans
