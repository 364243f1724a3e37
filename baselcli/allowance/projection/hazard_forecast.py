"""Marginal PDs from a lifetime model, as each loan ages and each scenario moves its drivers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from baselcli.allowance.scenarios.paths import Economy
from baselcli.formulas.arrays import Floats
from baselcli.formulas.survival import monthly_hazards
from baselcli.model import AnyTerm, HazardModel, Predictor, Rows, count_far_outside, term_needs
from baselcli.tables import MONTHS_IN, Needs

_OLDEST = 1500


def _total(terms: Sequence[AnyTerm], rows: Rows) -> Floats | float:
    return sum((term.coefficient * term.values(rows) for term in terms), 0.0)


class _LinearPredictor:
    """Its terms are grouped by what moves them, so that each group is worked out again only when it must be."""

    def __init__(self, predictor: Predictor, age: str, moving: Collection[str], rows: Rows) -> None:
        self._groups: dict[tuple[bool, bool], list[AnyTerm]] = {
            (a, b): [] for a in (False, True) for b in (False, True)
        }
        for term in predictor.terms:
            columns = term_needs([term]).numbers
            self._groups[age in columns, any(column in moving for column in columns)].append(term)
        self._age = age
        self._fixed = Predictor(intercept=predictor.intercept, terms=tuple(self._groups[False, False])).sum(rows)

    def set_economy(self, economy: Economy) -> None:
        self._economy = economy
        self._without_age = np.stack([self._fixed + _total(self._groups[False, True], rows) for rows in economy])

    def at(self, ages: Floats) -> Floats:
        """(scenarios, loans)."""
        total = self._without_age + _total(self._groups[True, False], self._economy[0].with_numbers(self._age, ages))
        if both := self._groups[True, True]:
            total += np.stack([_total(both, rows.with_numbers(self._age, ages)) for rows in self._economy])
        return total


@dataclass(frozen=True)
class HazardForecast:
    """`absent` are the drivers that the book lacks, and `moving` those that a scenario moves."""

    model: HazardModel
    absent: frozenset[str]
    moving: frozenset[str]

    @property
    def needs(self) -> Needs:
        needs = self.model.needs
        return Needs([column for column in needs.numbers if column not in self.absent], needs.text)

    @property
    def has_prepayment(self) -> bool:
        return self.model.prepayment is not None

    def without_prepayment(self) -> "HazardForecast":
        return replace(self, model=self.model.model_copy(update={"prepayment": None}))

    def marginal_pds(self, rows: Rows, economies: Iterator[Economy], months: int) -> Iterator[Floats]:
        """(scenarios, loans) for each month: `S(t − 1)·h(t)`, with `S(t) = S(t − 1)·(1 − h(t) − q(t))`.

        A loan of age a is in its period a + 1 from the first month.
        """
        model, length = self.model, MONTHS_IN[self.model.frequency]
        today = rows.chunk.required(model.age, 0, _OLDEST)
        parts = [
            _LinearPredictor(each, model.age, self.moving, rows) for each in (model.predictor, model.prepayment) if each
        ]
        alive, last_economy, last_ages = None, None, today
        for month, economy in zip(range(months), economies, strict=False):
            ages = model.held(np.floor(today + (month + 1e-9) / length) + 1)
            if economy is not last_economy:
                for part in parts:
                    part.set_economy(economy)
                for each in economy if month % 12 == 0 else ():
                    count_far_outside(model, each)
            if economy is not last_economy or not np.array_equal(ages, last_ages):
                sums = [part.at(ages) for part in parts]
                default, prepayment = monthly_hazards(*model.from_sums(sums[0], sums[1] if sums[1:] else None), length)
                staying, last_economy, last_ages = 1 - default - prepayment, economy, ages
            alive = np.ones_like(default) if alive is None else alive
            yield alive * default
            alive *= staying
