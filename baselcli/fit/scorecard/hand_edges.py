"""Bins whose edges were set by hand. No search gives them a shape, so they are checked against it."""

from typing import NamedTuple

import numpy as np

from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.scorecard.binning import TURNING_SHAPES, allowed_shapes
from baselcli.fit.scorecard.bins import FeatureBinning
from baselcli.formulas.estimation.binning import BinMerges, Shape, run_sums

MIN_SHARE_IN_SHAPE = 0.5
"""Bins contradict a shape if less than this share of the variance of their risk is left, once they are given it."""


class ShapeCheck(NamedTuple):
    """How far a feature's bins are from a shape."""

    shape: Shape
    reversals: list[list[str]]
    """The names of each run of bins that would have to merge, for the risk to have the shape."""
    share_in_shape: float
    """The share of the variance of the bins' risk that is left after those merges."""


def check_shape(binning: FeatureBinning, spec: FitPdSpec) -> ShapeCheck | None:
    """Compare the bins with the shape that was asked for, or else with the nearer of rising and falling.

    The result is None unless the edges were set by hand, and the risk differs between the bins. The risk is a bin's
    default rate or, in a smooth scorecard, its fitted log-odds.
    """
    cells = binning.cells
    bins = [bin_ for bin_ in binning.bins[: cells.size] if bin_.n]
    if not cells.is_by_hand or len(bins) < 2:
        return None
    rows = np.array([bin_.n for bin_ in bins])
    shares = rows / rows.sum()
    risks = np.array([-bin_.woe if binning.joint_woes else bin_.defaults / bin_.n for bin_ in bins])
    if np.ptp(risks) < 1e-12:
        return None
    risks -= shares @ risks
    risks /= np.sqrt(shares @ risks**2)

    # These matrices have an entry for each run of bins. A run's gain is its part of the variance, which is now 1.
    run_shares = run_sums(shares)
    is_run = run_shares > 0
    means = run_sums(shares * risks) / np.where(is_run, run_shares, 1)
    gain = np.where(is_run, run_shares * means**2, -np.inf)
    merges = BinMerges(gain, means, max_bins=len(bins))

    def check(shape: Shape) -> ShapeCheck:
        starts = merges.starts(shape)
        runs = list(zip(starts, [*starts[1:], len(bins)], strict=True))
        reversals = [[bin_.bin for bin_ in bins[start:end]] for start, end in runs if np.ptp(risks[start:end]) > 1e-9]
        return ShapeCheck(shape, reversals, float(sum(gain[run] for run in runs)))

    shapes = allowed_shapes(cells, spec)
    if len(shapes) > 1:
        shapes = [shape for shape in shapes if shape not in TURNING_SHAPES]
    return max(map(check, shapes), key=lambda checked: round(checked.share_in_shape, 9))


def contradicted_shape(binning: FeatureBinning, spec: FitPdSpec) -> Shape | None:
    """Return the shape that --sign or --shape asks for, if bins that were set by hand mostly run against it."""
    checked = check_shape(binning, spec)
    if checked is None or len(allowed_shapes(binning.cells, spec)) > 1:
        return None
    return checked.shape if checked.share_in_shape < MIN_SHARE_IN_SHAPE else None
