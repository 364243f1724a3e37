"""Cut-offs in PDs and in points, and how they are shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from baselcli.formulas.cutoffs import Cutoff
from baselcli.formulas.links import logit
from baselcli.model.points import points_at
from baselcli.model.schema import Model
from baselcli.results import IF_SET, Block, Chart, Format, Series, grid_of


@dataclass(frozen=True, kw_only=True)
class PdCutoff:
    """Approving every account with a PD up to `max_pd`, which is to say with at least `min_points`."""

    max_pd: float | None = field(metadata=IF_SET)
    min_points: float | None = field(metadata=IF_SET)
    approval_rate: float
    bad_rate: float
    rejected_bad_rate: float | None
    defaults_avoided: float | None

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


def points_of_pd(model: Model | None, pd: float) -> float | None:
    """None without a scorecard, or where a margin or a floor has parted the PD from the points."""
    if model is None or model.scorecard is None or not 0 < pd < 1:
        return None
    calibration = model.calibration
    if calibration and (calibration.margin or calibration.floor):
        return None
    return float(points_at(model, logit(np.array(pd)) - (calibration.shift if calibration else 0)))


def cutoff_blocks(title: str, cutoffs: Sequence[PdCutoff], score_format: Format = "percent") -> list[Block]:
    if len(cutoffs) < 2:
        return []
    are_whole = all((row.min_points or 0) % 1 == 0 for row in cutoffs)
    columns: dict[str, tuple[str, Format]] = {
        "max_pd": ("PD up to" if score_format == "percent" else "Score up to", score_format),
        "min_points": ("Points from", "count" if are_whole else "fixed"),
        "approval_rate": ("Approved", "percent"),
        "bad_rate": ("Bad rate", "percent"),
        "rejected_bad_rate": ("Of rejected", "percent"),
        "defaults_avoided": ("Defaults avoided", "percent"),
    }
    rates = Series("", [row.approval_rate for row in cutoffs], [row.bad_rate for row in cutoffs])
    chart = Chart("Cut-offs", "Approved", "Bad rate of the approved", [rates], "percent", "percent", from_zero=True)
    return [grid_of(title, cutoffs, columns), chart]
