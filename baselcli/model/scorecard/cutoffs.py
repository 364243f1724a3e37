"""Cut-offs in PDs and in points, and how they are shown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from baselcli.formulas.cutoffs import Cutoff
from baselcli.results import Block, Chart, Format, Grid, Series, figure


@dataclass(frozen=True, kw_only=True)
class PdCutoff:
    """The effect of approving every account with a PD up to `max_pd`, which is to say with at least `min_points`."""

    max_pd: float | None = figure("PD up to", "percent", "The highest PD or score that is approved.", optional=True)
    min_points: float | None = figure("Points from", "fixed", "The fewest points that are approved.", optional=True)
    approval_rate: float = figure("Approved", "percent", "The share of accounts that are approved.")
    bad_rate: float = figure("Bad rate", "percent", "The default rate of the approved accounts.")
    rejected_bad_rate: float | None = figure("Of rejected", "percent", "The default rate of the rejected accounts.")
    defaults_avoided: float | None = figure(
        "Defaults avoided", "percent", "The share of all defaults that are among the rejected accounts."
    )

    @classmethod
    def of(cls, row: Cutoff, max_pd: float | None, min_points: float | None) -> "PdCutoff":
        return cls(
            max_pd=max_pd,
            min_points=min_points,
            approval_rate=row.approval_rate,
            bad_rate=row.bad_rate,
            rejected_bad_rate=row.rejected_bad_rate,
            defaults_avoided=row.defaults_avoided,
        )


def cutoff_blocks(title: str, cutoffs: Sequence[PdCutoff], score_format: Format = "percent") -> list[Block]:
    """Return a table and a chart of the cut-offs. A `score_format` other than percent is for a score that is no PD."""
    if len(cutoffs) < 2:
        return []
    rates = Series("", [cutoff.approval_rate for cutoff in cutoffs], [cutoff.bad_rate for cutoff in cutoffs])
    chart = Chart("Cut-offs", "Approved", "Bad rate of the approved", [rates], "percent", "percent", from_zero=True)
    return [_cutoff_grid(title, cutoffs, score_format), chart]


def _cutoff_grid(title: str, cutoffs: Sequence[PdCutoff], score_format: Format) -> Grid:
    """Return the table, in which the formats of the score and of the points depend on the model."""
    grid = Grid.of(title, cutoffs)
    columns = list(grid.columns)
    has_scores = any(cutoff.max_pd is not None for cutoff in cutoffs)
    if has_scores and score_format != "percent":
        columns[0] = ("Score up to", score_format)
    points = [cutoff.min_points for cutoff in cutoffs if cutoff.min_points is not None]
    if points and all(value % 1 == 0 for value in points):
        place = 1 if has_scores else 0
        label, _ = columns[place]
        columns[place] = (label, "count")
    return replace(grid, columns=columns)
