"""Reading the rows of a PD, LGD, EAD or lifetime fit into memory, as the model's record says they were read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Array, Floats
from baselcli.model import AuditedRows, HazardModel, Model, bind_to_table, recorded_section
from baselcli.replication.comparison import EstimatePair
from baselcli.replication.design import MAIN_PREDICTOR, Encoder, StatedDesign
from baselcli.replication.regression import RegressionRows, ReplicaEstimator, check_memory, estimate
from baselcli.sample import LossSpec, Outcome, Sample, names_a_recovery
from baselcli.specs import Spec
from baselcli.tables import Chunk, Table, hash_text


@dataclass(frozen=True)
class StatedRegression:
    """One regression of a model file, with the rows on which it is estimated again."""

    design: StatedDesign
    rows: RegressionRows

    @property
    def y(self) -> Floats:
        return self.rows.y

    def with_target(self, y: Floats) -> "StatedRegression":
        return replace(self, rows=replace(self.rows, y=y))

    def replicate(self, estimator: ReplicaEstimator) -> dict[str, EstimatePair]:
        """Estimate the regression, and set each coefficient beside the file's."""
        return self.design.compare(estimate(estimator, self.rows))


@dataclass(frozen=True)
class DevelopmentData:
    """A table as a model's fit saw it."""

    table: Table
    sample: Sample
    model: Model | HazardModel
    bound_model: Model | HazardModel
    """The same model, with its columns spelt as the table spells them."""

    @classmethod
    def of(cls, model: Model, table: Table) -> "DevelopmentData":
        # A calibration came after the fit, and has no say in what its rows meant.
        record_of_fit = {key: value for key, value in model.provenance.items() if key != "calibration"}
        sample = Sample.of(table, _settled_by_fit(model), [model.changed(provenance=record_of_fit)], checks_unit=False)
        return cls(table, sample, model, bind_to_table(model, table))

    @property
    def outcome(self) -> Outcome:
        assert self.sample.outcome
        return self.sample.outcome

    def with_outcome(self, outcome: Outcome) -> "DevelopmentData":
        return replace(self, sample=replace(self.sample, outcome=outcome))

    def regressions(self, *keys: str) -> list[StatedRegression]:
        """Read the regressions of several predictors in one pass over the table."""
        designs = [StatedDesign.of(self.model, self.bound_model, key) for key in keys]
        all_rows = self.read([design.matrix for design in designs], width=sum(design.width for design in designs))
        return [StatedRegression(design, rows) for design, rows in zip(designs, all_rows, strict=True)]

    def regression(self, key: str = MAIN_PREDICTOR) -> StatedRegression:
        """Read the main regression, or the one under another key of the model file."""
        return self.regressions(key)[0]

    def read(self, encoders: Sequence[Encoder], *, width: int) -> list[RegressionRows]:
        """Return the rows that have an outcome and a weight, once with the matrix of each encoder.

        The outcome is as the table has it, so a recovery rate stays a recovery rate.
        """
        check_memory(self.table, self.table.estimated_rows, width)
        sample = self.sample
        task = partial(_read_chunk, sample, self.bound_model, encoders)
        y, weights, clusters, *matrices = self.table.gather(task, self.bound_model.needs + sample.needs, "Reading")
        if sample.cluster is None:
            return [RegressionRows(x, y, weights, sample.sampling_weights) for x in matrices]
        return [RegressionRows(x, y, weights, sample.sampling_weights, clusters) for x in matrices]


def _settled_by_fit(model: Model) -> Spec:
    """Return what an LGD's fit took its target to hold without being told, so that the replica does not guess again."""
    options = recorded_section(model, "spec")
    if model.kind != "lgd" or "predicts" in options:
        return Spec()
    return LossSpec.of(predicts="recovery" if names_a_recovery(str(options.get("target"))) else "lgd")


def _read_chunk(sample: Sample, model: Model | HazardModel, encoders: Sequence[Encoder], chunk: Chunk) -> list[Array]:
    """Return the outcomes, weights, clusters and matrices of the rows that count."""
    assert sample.outcome
    has_outcome = ~np.isnan(sample.outcome.values(chunk))
    chunk = chunk.filter(has_outcome & (chunk.weights(sample.weight) > 0))
    clusters = hash_text(chunk.required_identifiers(sample.cluster)) if sample.cluster else np.zeros(len(chunk))
    rows = AuditedRows(chunk)
    if isinstance(model, Model):
        rows = model.with_derived_columns(rows)
    matrices = [encode(rows) for encode in encoders]
    return [sample.outcome.values(chunk), chunk.weights(sample.weight), clusters, *matrices]
