"""How well a fitted binary model ranks its development sample, and how much of that will hold on new rows."""

from functools import partial

import numpy as np
from scipy import special

from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, select_columns
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.binning import log_likelihood
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import tally_outcomes
from baselcli.model import AuditedRows, PdModel
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk


def _max_cells(rows: int) -> int:
    """Return the size of a tally. It is exact for up to 65,536 rows, and for more has thousands of narrow cells."""
    return 4 * CELLS if rows <= 4 * CELLS else CELLS // 2


def _tally_block(columns: list[int], coefficients: Floats, max_cells: int, block: MatrixBlock) -> Tally:
    # Unlike a BLAS product, einsum gives equal rows equal sums wherever they sit in the block, so ties stay ties.
    scores = np.einsum("j,ji->i", coefficients, select_columns(block.z, columns))
    return tally_outcomes(scores, block.y, block.weights, max_cells)


def tally_scores(design: DesignMatrix, columns: list[int], coefficients: Floats) -> Tally:
    """Count the rows and the defaults by their linear predictor."""
    return design.sum(partial(_tally_block, columns, coefficients, _max_cells(design.rows)), label="Ranking")


def _tally_chunk(model: PdModel, observations: Observations, max_cells: int, chunk: Chunk) -> Tally:
    return tally_outcomes(model.log_odds(AuditedRows(chunk)), *observations.read(chunk), max_cells)


def tally_model(model: PdModel, sample: SampleSummary) -> Tally:
    """Count the rows and the defaults by the log-odds that the model gives when it is applied."""
    task = partial(_tally_chunk, model, sample.observations, _max_cells(sample.rows))
    return sample.table.sum(task, model.needs + sample.observations.needs, "Ranking")


def null_log_likelihood(weight: float, events: float) -> float:
    """Return the log-likelihood of a binary model without features, for so many events in this weight of rows."""
    return log_likelihood(np.array(weight - events), np.array(events))


def selection_df(df: float, level: float) -> float:
    """Return the degrees of freedom that selection at this level spends on each candidate that stays out.

    Among candidates of pure noise, those that pass the test have a chi-square above their degrees of freedom. For the
    critical value c, `E[χ²; χ² > c] = df · P(χ²(df + 2) > c)`.
    """
    if not 0 < level < 1:
        return 0.0
    critical_value = special.chdtri(df, level)
    return df * float(special.chdtrc(df + 2, critical_value) - level) / (1 - level)


def corrected_auc(auc: float, chi_square: float, df: float) -> float:
    """Return the AUC to expect on new rows from the same population, which corrects for overfitting.

    `chi_square` is the model's likelihood ratio, and `df` counts all the degrees of freedom that were spent on it.
    Noise gives a chi-square of about `df`, so only the share `1 − df/χ²` of the distance between the classes' scores
    holds up (van Houwelingen and le Cessie, 1990). That distance is `√2·N⁻¹(AUC)`.
    """
    if auc <= 0.5 or chi_square <= df:
        return min(auc, 0.5)
    shrinkage = 1 - df / chi_square
    return min(auc, float(special.ndtr(special.ndtri(auc) * shrinkage)))
