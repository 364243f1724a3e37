"""How well a fitted model ranks its development sample, and how much of that will hold on new rows."""

from functools import partial

import numpy as np
from scipy import special

from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, select_columns
from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import tally_outcomes
from baselcli.model import Model, Rows, log_odds
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk


def _cell_limit(rows: int) -> int:
    """Exact for up to 65,536 rows; for more, scores are grouped into thousands of narrow cells."""
    return 4 * CELLS if rows <= 4 * CELLS else CELLS // 2


def _score_tally(columns: list[int], coefficients: Floats, limit: int, block: MatrixBlock) -> Tally:
    # Unlike a BLAS product, einsum gives equal rows equal sums wherever they sit in the block, so ties stay ties.
    return tally_outcomes(
        np.einsum("j,ji->i", coefficients, select_columns(block.z, columns)), block.y, block.weights, limit
    )


def tally_scores(design: DesignMatrix, columns: list[int], coefficients: Floats) -> Tally:
    """Rows and defaults by the linear predictor."""
    return design.sum(partial(_score_tally, columns, coefficients, _cell_limit(design.rows)), label="Ranking")


def _model_tally(model: Model, observations: Observations, limit: int, chunk: Chunk) -> Tally:
    return tally_outcomes(log_odds(model, Rows(chunk)), *observations.read(chunk), limit)


def tally_model(model: Model, sample: SampleSummary) -> Tally:
    """Rows and defaults by the log-odds that the model gives when it is applied."""
    task = partial(_model_tally, model, sample.observations, _cell_limit(sample.rows))
    return sample.table.sum(task, model.needs + sample.observations.needs, "Ranking")


def selection_df(df: float, level: float) -> float:
    """What picking the best adds for each candidate that stays out: among candidates of pure noise, those that pass a
    test at this level have more than their degrees of freedom. `E[χ²; χ² > c] = df · P(χ²(df + 2) > c)`."""
    if not 0 < level < 1:
        return 0.0
    return df * float(special.chdtrc(df + 2, special.chdtri(df, level)) - level) / (1 - level)


def corrected_auc(auc: float, chi_square: float, df: float) -> float:
    """The AUC to expect on new rows from the same population, from the model's likelihood ratio and all the degrees of
    freedom spent on it.

    Noise gives a chi-square of about `df`, so only the share `1 − df/χ²` of the distance between the classes' scores
    holds up (van Houwelingen and le Cessie, 1990). That distance is `√2·N⁻¹(AUC)`.
    """
    if auc <= 0.5 or chi_square <= df:
        return min(auc, 0.5)
    return min(auc, float(special.ndtr(special.ndtri(auc) * (1 - df / chi_square))))
