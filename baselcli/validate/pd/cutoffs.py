"""What a cut-off on the score would do: the table of approval and bad rates, and the errors at one cut-off."""

from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.cutoffs import cutoff_table
from baselcli.formulas.numerics.tally import Tally
from baselcli.model import PdCutoff, PdModel, points_of_pd
from baselcli.sample import ACTUAL, SampleRows, column_of, weights_of
from baselcli.tables import Chunk, Totals, sum_all
from baselcli.validate.pd.ranking import PdRanking


def cutoffs_at_buckets(ranking: PdRanking, model: PdModel | None, *, higher_is_safer: bool) -> list[PdCutoff]:
    """Return the cut-off table, with its cut-offs at the edges of the buckets."""
    safest_first = ranking.buckets[::-1]
    riskiest_scores = np.array([-bucket.min_pd if higher_is_safer else bucket.max_pd for bucket in safest_first])
    counts = np.stack([ranking.bucket_rows[::-1], ranking.bucket_defaults[::-1]])
    table = cutoff_table(Tally(riskiest_scores, riskiest_scores, counts))
    if higher_is_safer:
        return [PdCutoff.of(row, max_pd=None, min_points=-row.score) for row in table]
    return [PdCutoff.of(row, max_pd=row.score, min_points=points_of_pd(model, row.score)) for row in table]


class ClassificationErrors(NamedTuple):
    """The errors that are made when every PD from a cut-off up is taken to predict a default."""

    false_positive_rate: float | None = None
    false_negative_rate: float | None = None
    error_rate: float | None = None


def classification_errors(rows: SampleRows, pd: str, ranking: PdRanking, cutoff: float) -> ClassificationErrors:
    """Count the errors at a cut-off on the column `pd`. The rate for a class that has no rows is None."""
    flagged: Totals = rows.sum(partial(_sum_flagged, pd, cutoff))
    missed_defaults = ranking.defaults - flagged.defaults
    return ClassificationErrors(
        false_positive_rate=flagged.non_defaults / ranking.non_defaults if ranking.non_defaults else None,
        false_negative_rate=missed_defaults / ranking.defaults if ranking.defaults else None,
        error_rate=(flagged.non_defaults + missed_defaults) / ranking.n,
    )


def _sum_flagged(pd: str, cutoff: float, chunk: Chunk) -> Totals:
    """Sum the defaults and the non-defaults among the rows whose PD is at least the cut-off."""
    flagged_weights = weights_of(chunk) * (column_of(chunk, pd) >= cutoff)
    is_default = column_of(chunk, ACTUAL)
    return sum_all(len(chunk), flagged_weights, defaults=is_default, non_defaults=1 - is_default)
