"""The two estimates of each loan that a stress needs, as two types, so that a loss cannot come from the wrong one.

| Part of the stress                                    | Estimate                                    |
|-------------------------------------------------------|---------------------------------------------|
| Defaults, losses, and the exposure that earns income  | Best                                        |
| The provision for a new default, which is its ELBE    | Best                                        |
| Grades, and the RWA of performing loans               | Regulatory, with margin, floor and downturn |
| The RWA of a new default                              | The regulatory LGD less the best one        |
"""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import AuditedRows, BestEstimate, Model, RegulatoryEstimate

Estimated = TypeVar("Estimated", bound=Model)


@dataclass(frozen=True)
class BestScores:
    """The best estimates of a chunk's loans. Each array has an entry for each loan."""

    pd: Floats
    lgd: Floats
    ead: Floats

    def loss(self, default_probability: Floats) -> Floats:
        """Return each loan's expected loss, given its chance of default in some period."""
        return self.ead * default_probability * self.lgd


@dataclass(frozen=True)
class RegulatoryScores:
    """What the capital rules make of a chunk's loans. It holds no PD and no LGD from which a loss could be computed."""

    rwa: Floats
    """The RWA of each loan as it stands. It is 0 without `--asset-class`."""
    rwa_after_default: Floats
    """The RWA that a performing loan would keep if it defaulted now."""
    irb_counts: dict[str, int]
    """What the IRB formula counted for its notices, such as the loans whose PD was floored."""


class LoanScores(NamedTuple):
    """A chunk's loans as they stand in one period."""

    best: BestScores
    regulatory: RegulatoryScores
    grade: Integers
    """The place in the master scale of the grade that `score` would give. It is 0 without a master scale."""


class Predictions(NamedTuple):
    """One model's predictions for a chunk's loans."""

    best: Floats
    as_stored: Floats
    """The prediction with the model's margin and floor, by which a loan is graded."""
    regulatory: Floats


@dataclass(frozen=True)
class BothEstimates(Generic[Estimated]):
    """A model as its best estimate and, if the run has a use for that, as its regulatory estimate."""

    best: BestEstimate[Estimated]
    regulatory: RegulatoryEstimate[Estimated] | None

    @staticmethod
    def of(model: Estimated, needs_regulatory: bool) -> "BothEstimates[Estimated]":
        return BothEstimates(BestEstimate.of(model), RegulatoryEstimate.of(model) if needs_regulatory else None)

    def predict(self, rows: AuditedRows) -> Predictions:
        """Predict the rows. A model without a margin is run only once."""
        if self.regulatory is None:
            best = self.best.predict(rows)
            return Predictions(best, best, best)
        model = self.regulatory.model
        columns = model.predicted_columns(rows)
        best = self.best.predict(rows) if self.best.has_margin else columns[model.output]
        return Predictions(best, columns[model.output], columns[self.regulatory.output])
