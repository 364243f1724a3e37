"""What the charts of features need to know of a model, whatever its kind."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.model import AnyTerm, BandTerm, HazardModel, LevelTerm, Model, Rows, predict, term_needs
from baselcli.sample import Sample
from baselcli.tables import Chunk, Needs


class Subject:
    """A prediction and an outcome are shares of a row's `whole`."""

    sample: Sample
    predicted_name: str
    actual_name: str

    @property
    def terms(self) -> tuple[AnyTerm, ...]:
        raise NotImplementedError

    @property
    def needs(self) -> Needs:
        """For `predicted`."""
        raise NotImplementedError

    @property
    def outcome_needs(self) -> Needs:
        return self.sample.needs

    def predicted(self, rows: Rows) -> Floats:
        raise NotImplementedError

    def observed(self, rows: Rows) -> tuple[Floats, Floats]:
        """Outcomes and weights."""
        actual = self.sample.actual(rows.chunk)
        return actual / self.whole(rows), self.sample.weights(rows.chunk, actual)

    def whole(self, rows: Rows) -> Floats | float:
        return 1.0

    def rows(self, chunk: Chunk) -> Rows:
        """In which each of the `columns` can be read."""
        return Rows(chunk)

    def inputs(self, features: dict[str, list[Any]]) -> dict[str, list[Any]]:
        """The table that has these values of the `columns`."""
        return features

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(each.column for term in self.terms for each in (term, term.times) if each))

    def binned_by(self, column: str) -> BandTerm | LevelTerm | None:
        own = (term for term in self.terms if term.column == column)
        return next((term for term in own if isinstance(term, LevelTerm | BandTerm)), None)

    def codes(self, column: str) -> list[float]:
        return sorted({code for term in self.terms if term.column == column for code in getattr(term, "special", ())})


@dataclass(frozen=True)
class RateSubject(Subject):
    """A PD or an LGD model, bound to its table."""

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

    def predicted(self, rows: Rows) -> Floats:
        return predict(self.model, rows) / self.whole(rows)


class ExposureSubject(RateSubject):
    """An EAD model, in shares of the limit. The utilisation stands for the drawn amount."""

    @property
    def _utilisation(self) -> str:
        return self.model.utilisation or "drawn / limit"

    @property
    def columns(self) -> list[str]:
        features = [each for each in super().columns if each != self.model.line.drawn]
        return list(dict.fromkeys([self._utilisation, *features, self.model.line.limit]))

    def whole(self, rows: Rows) -> Floats:
        limit = rows.numbers(self.model.line.limit)
        return np.where(limit > 0, limit, np.nan)

    def rows(self, chunk: Chunk) -> Rows:
        rows = Rows(chunk)
        return rows.with_numbers(self._utilisation, self.model.line.amounts(rows).utilisation)

    def inputs(self, features: dict[str, list[Any]]) -> dict[str, list[Any]]:
        line = self.model.line
        return features | {line.drawn: np.multiply(features[self._utilisation], features[line.limit]).tolist()}


@dataclass(frozen=True)
class HazardSubject(Subject):
    """A lifetime model's conditional PD of one period."""

    model: HazardModel
    sample: Sample
    predicted_name = "Conditional PD"
    actual_name = "Default rate a period"

    @property
    def terms(self) -> tuple[AnyTerm, ...]:
        return self.model.terms

    @property
    def needs(self) -> Needs:
        return term_needs(self.terms)

    def predicted(self, rows: Rows) -> Floats:
        model = self.model
        if model.age in self.columns:
            rows = rows.with_numbers(model.age, model.held(rows.numbers(model.age)))
        return model.from_sums(model.predictor.sum(rows), None).default
