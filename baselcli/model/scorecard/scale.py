"""The scale on which a scorecard turns the odds of default into points."""

import math
from functools import partial

from pydantic import Field

from baselcli.formulas.arrays import Floats
from baselcli.model.terms import BinnedTerm, Predictor
from baselcli.specs import StoredRecord


class Scorecard(StoredRecord):
    """The scale `points = offset − factor × log-odds of default`."""

    base_score: float
    """The points of an account whose odds are `base_odds`."""
    base_odds: float = Field(gt=0)
    """The number of non-defaults for each default at the base score."""
    pdo: float = Field(gt=0)
    """The points that double the odds."""
    whole_points: bool = False
    """Whether each bin's value is moved, so that its points are a whole number."""

    @property
    def factor(self) -> float:
        return self.pdo / math.log(2)

    @property
    def offset(self) -> float:
        return self.base_score - self.factor * math.log(self.base_odds)

    def points(self, log_odds: Floats) -> Floats:
        return self.offset - self.factor * log_odds

    def log_odds(self, points: Floats) -> Floats:
        return (self.offset - points) / self.factor

    def base_points(self, predictor: Predictor) -> float:
        """Return each term's equal share of the intercept's points."""
        return (self.offset - self.factor * predictor.intercept) / len(predictor.terms)

    def rounded(self, predictor: Predictor) -> Predictor:
        """Return the predictor with each bin's value moved to the nearest one that gives whole points."""
        base_points = self.base_points(predictor)

        def on_whole_points(coefficient: float, value: float) -> float:
            slope = self.factor * coefficient
            return (base_points - round(base_points - slope * value)) / slope

        terms = [term for term in predictor.terms if isinstance(term, BinnedTerm)]
        moved = tuple(term.with_values(partial(on_whole_points, term.coefficient)) for term in terms)
        return Predictor(intercept=predictor.intercept, terms=moved)
