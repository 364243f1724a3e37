"""What `validate stability` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Chart, Format, Grid, Result, Series
from baselcli.validate.verdicts.findings import NOT_ASSESSED, verdict_blocks

_MOST_LINES = 6


@dataclass(frozen=True)
class BinShift:
    bin: str
    base: float
    current: float
    psi: float


@dataclass(frozen=True, kw_only=True)
class StabilitySegment:
    """One segment of the current table against the whole base. A light is None where the rows are too few to tell."""

    segment: str
    n: int
    verdict: str | None
    max_psi: float
    psi: dict[str, float]
    lights: dict[str, str | None]
    points: dict[str, float] | None = field(metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class StabilityResult(Result):
    """`points` is what each feature's drift adds to the mean score; fewer points are riskier."""

    verdict: str | None
    reasons: list[str]
    n_base: int
    n_current: int
    max_psi: float
    psi: dict[str, float]
    lights: dict[str, str | None]
    points: dict[str, float] | None = field(metadata=IF_SET)
    bins: dict[str, list[BinShift]]
    segments: list[StabilitySegment] | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        verdict = verdict_blocks(self.verdict, self.reasons)
        return [self.grid(), self.segment_grid(), *verdict, *self.segment_charts(), *self.bin_charts()]

    def grid(self) -> Grid:
        columns: list[tuple[str, Format]] = [
            ("Column", "text"),
            ("PSI", "ratio"),
            ("Light", "text"),
            ("Bin that moved most", "text"),
            ("Base", "percent"),
            ("Current", "percent"),
        ]
        rows, caption = [], ""
        for name, bins in self.bins.items():
            most = max(bins, key=lambda each: each.psi)
            rows.append([name, self.psi[name], self.lights[name], most.bin, most.base, most.current])
        if self.points is not None:
            columns.append(("Points", "fixed"))
            rows = [[*row, self.points.get(name)] for name, row in zip(self.bins, rows, strict=True)]
            caption = "Points are the change in the mean score that each feature causes. Fewer are riskier."
        return Grid(f"Stability: {self.n_current:,} current rows against {self.n_base:,}", columns, rows, caption)

    def segment_grid(self, title: str = "PSI of each segment against the whole base", heading: str = "Segment") -> Grid:
        columns: list[tuple[str, Format]] = [(heading, "text"), ("Rows", "count"), ("Light", "text")]
        shown = self._most_shifted()
        rows = [
            (each.segment, each.n, each.verdict or NOT_ASSESSED, *(each.psi[name] for name in shown))
            for each in self.segments or ()
        ]
        caption = f"The {len(shown)} columns that moved most." if len(shown) < len(self.psi) else ""
        return Grid(title, [*columns, *((name, "ratio") for name in shown)], rows, caption)

    def segment_charts(self, title: str = "PSI by segment") -> list[Chart]:
        if not self.segments:
            return []
        names = [each.segment for each in self.segments]
        lines = [Series(column, names, [each.psi[column] for each in self.segments]) for column in self._most_shifted()]
        return [Chart(title, "", "PSI", lines, from_zero=True)]

    def bin_charts(self, sides: tuple[str, str] = ("Base", "Current")) -> list[Chart]:
        charts = []
        for name, bins in self.bins.items():
            labels = [each.bin for each in bins]
            series = [
                Series(sides[0], labels, [each.base for each in bins], "bars"),
                Series(sides[1], labels, [each.current for each in bins], "bars"),
            ]
            charts.append(Chart(f"{name}: PSI {self.psi[name]:.3f}", "", "Share of rows", series, y_format="percent"))
        return charts

    def _most_shifted(self) -> list[str]:
        peaks = {name: max((each.psi[name] for each in self.segments or ()), default=0) for name in self.psi}
        kept = sorted(peaks, key=lambda name: -peaks[name])[:_MOST_LINES]
        return [name for name in self.psi if name in kept]
