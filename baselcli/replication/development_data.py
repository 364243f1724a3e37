"""The rows of a PD or LGD fit, read as the model's record says."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Array, Floats
from baselcli.model import Model, Rows
from baselcli.replication.design import check_memory
from baselcli.replication.estimators import Observed
from baselcli.sample import Sample
from baselcli.specs import Spec
from baselcli.tables import Chunk, Needs, Table, hash_text

Matrix = Callable[[Rows], Floats]


def fitted_sample(model: Model, table: Table) -> Sample:
    """A calibration came after the fit, and has no say in what its rows meant."""
    record = {key: value for key, value in model.provenance.items() if key != "calibration"}
    return Sample.of(table, Spec(), [model.changed(provenance=record)])


def _read(sample: Sample, matrices: Sequence[Matrix], chunk: Chunk) -> list[Array]:
    assert sample.outcome
    chunk = chunk.filter(~np.isnan(sample.outcome.values(chunk)) & (chunk.weights(sample.weight) > 0))
    clusters = hash_text(chunk.required_identifiers(sample.cluster)) if sample.cluster else np.zeros(len(chunk))
    rows = Rows(chunk)
    return [sample.outcome.values(chunk), chunk.weights(sample.weight), clusters, *(each(rows) for each in matrices)]


def development_rows(
    table: Table, sample: Sample, needs: Needs, matrices: Sequence[Matrix], *, width: int
) -> list[Observed]:
    """One set of rows for each design matrix. The outcome is as the table has it: a recovery stays a recovery."""
    check_memory(table, table.estimated_rows, width)
    y, weights, clusters, *xs = table.gather(partial(_read, sample, matrices), needs + sample.needs, "Reading")
    return [Observed(x, y, weights, sample.sampling_weights, clusters if sample.cluster else None) for x in xs]
