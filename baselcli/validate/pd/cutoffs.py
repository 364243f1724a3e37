"""The cut-off table of a validation sample, at the edges of its buckets."""

import numpy as np

from baselcli.formulas.cutoffs import cutoff_table
from baselcli.formulas.numerics.tally import Tally
from baselcli.model import Model, PdCutoff, points_of_pd
from baselcli.validate.pd.ranking import PdRanking


def pd_cutoffs(ranking: PdRanking, model: Model | None, higher_is: str | None) -> list[PdCutoff]:
    buckets = ranking.buckets[::-1]
    worst = np.array([-each.min_pd if higher_is == "safer" else each.max_pd for each in buckets])
    counts = np.array([(each.defaults + each.non_defaults, each.defaults) for each in buckets], float)
    table = cutoff_table(Tally(worst, worst, counts.T))
    if higher_is == "safer":
        return [PdCutoff.of(row, max_pd=None, min_points=-row.score) for row in table]
    return [PdCutoff.of(row, max_pd=row.score, min_points=points_of_pd(model, row.score)) for row in table]
