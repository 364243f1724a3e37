"""Predicted against realised means, overall and by bucket, with the ECB's back-test."""

from functools import partial

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.model import Model
from baselcli.results import HypothesisTest
from baselcli.sample import MeanComparison, SampleRows, column_of, compare_means, compare_means_by, values_in
from baselcli.tables import Chunk, Table
from baselcli.validate.backtest.ranking import RankMeasures
from baselcli.validate.pipeline.columns import DOWNTURN, PREDICTED, ColumnSource, ModelPrediction, StoredPrediction
from baselcli.validate.pipeline.years import with_years
from baselcli.validate.verdicts.level import LevelGap, LevelWords, LgdLevelSpec
from baselcli.validate.verdicts.years import years_of

LGD_WORDS = LevelWords("LGD", "realised LGD")


def mean_level(rows: SampleRows, score: str = PREDICTED) -> MeanComparison:
    """Sum the predictions in the column `score`, the outcomes, and their squared differences."""
    [level] = with_years([compare_means(rows, values_in(score), is_pd=False)], rows, score, is_pd=False)
    return level


def mean_gap(level: MeanComparison) -> MeanDifference:
    """Return the mean of realised less predicted values, with its standard error."""
    return MeanDifference.of(
        level.n, level.total_observed - level.total_predicted, level.squared_gaps, level.design_effect
    )


def mean_squared_error(level: MeanComparison) -> float | None:
    """Return the sum of squared errors over `n − 1`, or None if there is only one row."""
    return level.squared_gaps / (level.n - 1) if level.n > 1 else None


def back_test(level: MeanComparison, name: str, null: str) -> HypothesisTest:
    """Test that the mean prediction is not too low, with Student's t (ECB validation reporting, 2.6.2.1)."""
    if not level.n:
        return HypothesisTest(name, null, reason="there are no such rows")
    return mean_gap(level).test(name, null)


def lgd_gap(level: MeanComparison, spec: LgdLevelSpec) -> LevelGap:
    """Set the mean predicted LGD against the mean realised LGD."""
    return LevelGap.of_mean(mean_gap(level), level.predicted, spec.year_effect, LGD_WORDS, years_of(level))


def bucket_levels(ranks: RankMeasures, buckets: int) -> dict[str, MeanComparison]:
    """Cut the rows into buckets of about equal size, numbered from the lowest prediction, and sum each bucket."""
    if not ranks.n:
        return {}
    edges = ranks.bucket_edges(buckets)
    bucket_of = partial(_bucket_of, ranks.score, edges)
    levels = compare_means_by(ranks.rows, values_in(ranks.score), bucket_of, len(edges) + 1, is_pd=False)
    levels = with_years(levels, ranks.rows, ranks.score, bucket_of, is_pd=False)
    return {str(number): level for number, level in enumerate(levels, 1)}


def _bucket_of(score: str, edges: Floats, chunk: Chunk) -> Integers:
    return np.searchsorted(edges, column_of(chunk, score), "right")


def default_downturn_column(table: Table, kind: str, model: Model | None, score: str | None) -> ColumnSource | None:
    """Return the downturn estimate that goes with the prediction under test, if there is one.

    That is the model's own, or else the column that `score` adds beside its prediction.
    """
    name = f"downturn_{kind}"
    if model:
        has_downturn = model.calibration and model.calibration.downturn_scale
        return ModelPrediction(model, name) if has_downturn else None
    if score not in (None, f"predicted_{kind}"):
        return None
    column = table.find(name)
    return StoredPrediction(column) if column else None


def downturn_level(rows: SampleRows) -> MeanComparison | None:
    """Sum the downturn estimates beside the outcomes, if the rows have such estimates."""
    return compare_means(rows, values_in(DOWNTURN), is_pd=False) if DOWNTURN in rows.table.columns else None
