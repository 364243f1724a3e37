"""What `validate stability` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Chart, Format, Grid, Series, figure
from baselcli.validate.verdicts.result import NOT_ASSESSED, VerdictResult, verdict_blocks

_MAX_COLUMNS_SHOWN = 6
"""The table and the chart by segment show only so many columns."""


@dataclass(frozen=True)
class BinShift:
    """How one bin's share of the rows has moved."""

    bin: str = figure("Bin", "text", "The interval, category or code that the bin holds.")
    base: float = figure("Base", "percent", "The bin's share of the base table.")
    current: float = figure("Current", "percent", "The bin's share of the current table.")
    psi: float = figure("PSI", "ratio", "What the bin adds to the population stability index of its column.")


@dataclass(frozen=True, kw_only=True)
class StabilitySegment:
    """One segment of the current table, set against the whole base."""

    segment: str = figure("Segment", "text", "The name of the segment or period.")
    n: int = figure("Rows", "count", "The number of rows in the segment.")
    verdict: str | None = figure(
        "Light", "text", "The worst traffic light of the columns. It is None if the rows are too few to tell."
    )
    max_psi: float = figure("Highest PSI", "ratio", "The highest population stability index of any column.")
    psi: dict[str, float]
    lights: dict[str, str | None]
    """The traffic light of each column. It is None if chance could explain a PSI that is not green."""
    points: dict[str, float] | None = field(metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class StabilityResult(VerdictResult):
    """The population stability index (PSI) of each column that two tables share."""

    n_base: int = figure("Base rows", "count", "The number of rows in the base table.")
    n_current: int = figure("Current rows", "count", "The number of rows in the current table.")
    max_psi: float = figure("Highest PSI", "ratio", "The highest population stability index of any column.")
    psi: dict[str, float]
    lights: dict[str, str | None]
    points: dict[str, float] | None = field(metadata=IF_SET)
    """What each feature's shift adds to the mean score of a logit model. Fewer points are riskier."""
    bins: dict[str, list[BinShift]]
    segments: list[StabilitySegment] | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        verdict = verdict_blocks(self.verdict, self.reasons)
        return [self.grid(), self.segment_grid(), *verdict, *self.segment_charts(), *self.bin_charts()]

    def grid(self) -> Grid:
        """Return the table of each column's PSI, with the bin that adds most to it."""
        columns: list[tuple[str, Format]] = [
            ("Column", "text"),
            ("PSI", "ratio"),
            ("Light", "text"),
            ("Bin that moved most", "text"),
            ("Base", "percent"),
            ("Current", "percent"),
        ]
        rows = []
        for column, shifts in self.bins.items():
            largest = max(shifts, key=lambda shift: shift.psi)
            row = [column, self.psi[column], self.lights[column], largest.bin, largest.base, largest.current]
            rows.append(row if self.points is None else [*row, self.points.get(column)])
        caption = ""
        if self.points is not None:
            columns.append(("Points", "fixed"))
            caption = "Points are the change in the mean score that each feature causes. Fewer are riskier."
        return Grid(f"Stability: {self.n_current:,} current rows against {self.n_base:,}", columns, rows, caption)

    def segment_grid(self, title: str = "PSI of each segment against the whole base", heading: str = "Segment") -> Grid:
        """Return the table with a row for each segment, and the PSI of the columns that moved most."""
        shown = self._most_shifted_columns()
        columns: list[tuple[str, Format]] = [(heading, "text"), ("Rows", "count"), ("Light", "text")]
        columns += [(column, "ratio") for column in shown]
        rows = [
            (segment.segment, segment.n, segment.verdict or NOT_ASSESSED, *(segment.psi[column] for column in shown))
            for segment in self.segments or ()
        ]
        caption = f"The {len(shown)} columns that moved most." if len(shown) < len(self.psi) else ""
        return Grid(title, columns, rows, caption)

    def segment_charts(self, title: str = "PSI by segment") -> list[Chart]:
        """Return the chart of the PSI by segment, or no chart if there are no segments."""
        if not self.segments:
            return []
        names = [segment.segment for segment in self.segments]
        lines = [
            Series(column, names, [segment.psi[column] for segment in self.segments])
            for column in self._most_shifted_columns()
        ]
        return [Chart(title, "", "PSI", lines, from_zero=True)]

    def bin_charts(self, sides: tuple[str, str] = ("Base", "Current")) -> list[Chart]:
        """Return a chart of the two distributions of each column. `sides` are the names of the two tables."""
        base_name, current_name = sides
        charts = []
        for column, shifts in self.bins.items():
            labels = [shift.bin for shift in shifts]
            series = [
                Series(base_name, labels, [shift.base for shift in shifts], "bars"),
                Series(current_name, labels, [shift.current for shift in shifts], "bars"),
            ]
            title = f"{column}: PSI {self.psi[column]:.3f}"
            charts.append(Chart(title, "", "Share of rows", series, y_format="percent"))
        return charts

    def _most_shifted_columns(self) -> list[str]:
        """Return the columns with the highest PSI in any segment, in the order of the columns."""
        segments = self.segments or []
        highest = {column: max((segment.psi[column] for segment in segments), default=0) for column in self.psi}
        shown = sorted(highest, key=lambda column: -highest[column])[:_MAX_COLUMNS_SHOWN]
        return [column for column in self.psi if column in shown]
