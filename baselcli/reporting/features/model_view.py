"""What the charts of the features need to know of a model, whatever its kind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from baselcli.formulas.arrays import Floats
from baselcli.model import AnyTerm, AuditedRows, BinnedTerm, Model, term_inputs
from baselcli.sample import Sample
from baselcli.tables import Chunk, Needs


class ModelView(ABC):
    """A model as it reads one table. Its predictions and the outcomes are both shares of a row's denominator."""

    sample: Sample
    predicted_name: str
    """What the charts call the prediction."""
    actual_name: str
    """What the charts call the mean outcome."""

    @property
    @abstractmethod
    def terms(self) -> tuple[AnyTerm, ...]:
        """The terms whose features are shown."""

    @property
    @abstractmethod
    def needs(self) -> Needs:
        """The columns that `predicted` reads."""

    @abstractmethod
    def predicted(self, rows: AuditedRows) -> Floats:
        """Return each row's prediction, as a share of its denominator."""

    def observed(self, rows: AuditedRows) -> tuple[Floats, Floats]:
        """Return each row's outcome, as a share of its denominator, and its weight."""
        actual = self.sample.actual(rows.chunk)
        return actual / self.denominators(rows), self.sample.weights(rows.chunk, actual)

    def denominators(self, rows: AuditedRows) -> Floats | float:
        """Return what a row's prediction is a share of. A PD or an LGD is a share already, so that is 1."""
        return 1.0

    def rows(self, chunk: Chunk) -> AuditedRows:
        """Return the chunk's rows, in which each of the `columns` can be read."""
        return AuditedRows(chunk)

    def model_inputs(self, features: dict[str, list[Any]]) -> dict[str, list[Any]]:
        """Return the columns that the model must be given for its features to have these values."""
        return features

    @property
    def columns(self) -> list[str]:
        """The names of the features, in the order of the terms."""
        return list(dict.fromkeys(reader.column for reader in term_inputs(self.terms)))

    def binned_term(self, column: str) -> BinnedTerm | None:
        """Return the term that puts this feature into bands or levels, if there is one."""
        return next((term for term in self.terms if term.column == column and isinstance(term, BinnedTerm)), None)

    def special_codes(self, column: str) -> list[float]:
        """Return the values of this feature that the model takes for codes, and not for numbers."""
        return sorted({code for term in self.terms if term.column == column for code in getattr(term, "special", ())})


@dataclass(frozen=True)
class RateView(ModelView):
    """A PD or an LGD model, with its columns spelt as the table spells them."""

    model: Model
    sample: Sample
    predicted_name: str
    actual_name: str

    @property
    def terms(self) -> tuple[AnyTerm, ...]:
        return self.model.all_terms

    @property
    def needs(self) -> Needs:
        return self.model.needs

    def predicted(self, rows: AuditedRows) -> Floats:
        return self.model.predict(rows) / self.denominators(rows)
