"""Marginal PDs from a lifetime model, as each loan ages and each scenario moves its drivers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from baselcli.allowance.scenarios.drivers import DriverForecast, Economy
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.survival import monthly_hazards
from baselcli.model import AnyTerm, AuditedRows, HazardModel, Predictor, term_needs
from baselcli.tables import MONTHS_IN, Chunk, Needs, Table

_MAX_AGE = 1500
_ROUNDING = 1e-9
"""This keeps a loan that has exactly reached a whole age from being rounded down to the age before."""


@dataclass(frozen=True)
class HazardForecast:
    """A lifetime model, and what the scenarios do with its drivers."""

    model: HazardModel
    absent_drivers: frozenset[str]
    """The drivers that the book has no column for, so that only the scenarios give them."""
    moving_drivers: frozenset[str]
    """The drivers that some scenario moves."""

    @classmethod
    def of(cls, book: Table, model: HazardModel, drivers: DriverForecast) -> Self:
        return cls(model, frozenset(model.drivers) - set(book.columns), frozenset(drivers.long_run))

    @property
    def needs(self) -> Needs:
        needs = self.model.needs
        return Needs([column for column in needs.numbers if column not in self.absent_drivers], needs.text)

    @property
    def has_prepayment(self) -> bool:
        return self.model.prepayment is not None

    def without_prepayment(self) -> Self:
        return replace(self, model=self.model.model_copy(update={"prepayment": None}))

    def count_past_fitted_ages(self, chunk: Chunk, months_left: Integers) -> int:
        """Return the number of loans that, before they mature, grow older than any that the model was fitted on."""
        if self.model.ages is None:
            return 0
        last_ages = self._ages_in_month(chunk.required(self.model.age, 0, _MAX_AGE), months_left - 1)
        return int((last_ages > self.model.ages[1]).sum())

    def _ages_in_month(self, age_today: Floats, month: int | Integers) -> Floats:
        """Return the period of its life that each loan is in. Month 0 is the first after the reporting date."""
        return np.floor(age_today + (month + _ROUNDING) / MONTHS_IN[self.model.frequency]) + 1

    def marginal_pds(self, rows: AuditedRows, economies: Iterator[Economy], months: int) -> Iterator[Floats]:
        """Yield each month's marginal PDs, as (scenarios, loans).

        This takes the recursion of `formulas.ecl.marginal_pds` one month at a time. The hazards are computed again
        only when the economy or the loans' ages change. A loan of age a is in its period a + 1 from the first month.
        """
        model = self.model
        age_today = rows.chunk.required(model.age, 0, _MAX_AGE)
        predictors = [
            _ProjectedPredictor(predictor, model.age, self.moving_drivers, rows)
            for predictor in (model.predictor, model.prepayment)
            if predictor
        ]
        survival = None
        previous_economy = None
        previous_ages = age_today
        for month, economy in zip(range(months), economies, strict=False):
            ages = model.within_fitted_ages(self._ages_in_month(age_today, month))
            is_new_economy = economy is not previous_economy
            if is_new_economy:
                for predictor in predictors:
                    predictor.set_economy(economy)
            if is_new_economy or not np.array_equal(ages, previous_ages):
                default, prepayment = self._monthly_hazards(predictors, ages)
                staying = 1 - default - prepayment
                previous_economy = economy
                previous_ages = ages
            if survival is None:
                survival = np.ones_like(default)
            yield survival * default
            survival *= staying

    def _monthly_hazards(self, predictors: Sequence["_ProjectedPredictor"], ages: Floats) -> tuple[Floats, Floats]:
        """Return the chances of default and of prepayment in a month, for loans that are alive at these ages."""
        default_sum = predictors[0].at_ages(ages)
        prepayment_sum = predictors[1].at_ages(ages) if self.has_prepayment else None
        default, prepayment = self.model.from_sums(default_sum, prepayment_sum)
        return monthly_hazards(default, prepayment, MONTHS_IN[self.model.frequency])


class _ProjectedPredictor:
    """A linear predictor whose terms are grouped by what moves them, so that each is computed only when it must be."""

    def __init__(
        self, predictor: Predictor, age_column: str, moving_drivers: Collection[str], rows: AuditedRows
    ) -> None:
        self._age_column = age_column
        self._age_terms: list[AnyTerm] = []
        self._economy_terms: list[AnyTerm] = []
        self._age_and_economy_terms: list[AnyTerm] = []
        fixed_terms = []
        for term in predictor.terms:
            columns = term_needs([term]).numbers
            moves_with_age = age_column in columns
            moves_with_economy = any(column in moving_drivers for column in columns)
            if moves_with_age and moves_with_economy:
                self._age_and_economy_terms.append(term)
            elif moves_with_age:
                self._age_terms.append(term)
            elif moves_with_economy:
                self._economy_terms.append(term)
            else:
                fixed_terms.append(term)
        self._fixed_sum = Predictor(intercept=predictor.intercept, terms=tuple(fixed_terms)).sum(rows)

    def set_economy(self, economy: Economy) -> None:
        self._economy = economy
        self._sum_without_age = np.stack([self._fixed_sum + _sum_terms(self._economy_terms, rows) for rows in economy])

    def at_ages(self, ages: Floats) -> Floats:
        """Return the predictor in the economy that was last set, as (scenarios, loans)."""
        aged = self._economy[0].with_numbers(self._age_column, ages)
        total = self._sum_without_age + _sum_terms(self._age_terms, aged)
        if self._age_and_economy_terms:
            aged_economy = [rows.with_numbers(self._age_column, ages) for rows in self._economy]
            total += np.stack([_sum_terms(self._age_and_economy_terms, rows) for rows in aged_economy])
        return total


def _sum_terms(terms: Sequence[AnyTerm], rows: AuditedRows) -> Floats | float:
    return sum((term.coefficient * term.values(rows) for term in terms), 0.0)
