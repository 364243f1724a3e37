"""Marginal PDs from a curve for each grade and scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from baselcli.allowance.scenarios.drivers import Economy
from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.ecl import unchecked_marginal_pds
from baselcli.model import AuditedRows
from baselcli.ratings import UNNAMED_SCENARIO
from baselcli.tables import Chunk, Needs, Segments, level_key


@dataclass(frozen=True)
class PdCurves:
    """The monthly chances of default and of prepayment, for a loan that is alive at the start of the month.

    Both arrays are (scenarios, grades, months), with NaN for a grade that has no curve in a scenario. The chances of
    the last month go on for ever.
    """

    table_name: str
    scenarios: list[str]
    grades: Segments
    default: Floats
    prepayment: Floats
    age_column: str | None = None
    """With this column, the months count from each loan's origination. Otherwise they count from the reporting date."""

    @property
    def needs(self) -> Needs:
        return self.grades.needs + Needs([self.age_column])

    @property
    def has_prepayment(self) -> bool:
        return bool(self.prepayment.any())

    def without_prepayment(self) -> Self:
        return replace(self, prepayment=np.zeros_like(self.prepayment))

    def of_scenarios(self, names: Sequence[str]) -> Self:
        """Return the curves of these scenarios, in this order. Curves without a scenario serve in all of them."""
        places = [self._place_of_scenario(name) for name in names]
        return replace(self, scenarios=list(names), default=self.default[places], prepayment=self.prepayment[places])

    def _place_of_scenario(self, name: str) -> int:
        if self.scenarios == [UNNAMED_SCENARIO]:
            return 0
        keys = [level_key(scenario) for scenario in self.scenarios]
        if level_key(name) not in keys:
            hint = suggestion(name, self.scenarios)
            raise InputError(f"--scenario-weight: {self.table_name} has no scenario {quoted(name)}. {hint}")
        return keys.index(level_key(name))

    def marginal_pds(self, rows: AuditedRows, economies: Iterator[Economy], months: int) -> Iterator[Floats]:
        """Yield each month's marginal PDs, as (scenarios, loans). The economy does not move a curve.

        Loans of one grade and age form a cohort, whose PDs are computed once.
        """
        chunk = rows.chunk
        curve_length = self.default.shape[-1]
        last_month = curve_length - 1
        grades = self._read_grades(chunk)
        ages = np.minimum(chunk.required(self.age_column, low=0), last_month).astype(np.intp) if self.age_column else 0
        cohorts, cohort_of_loan = np.unique(grades * curve_length + ages, return_inverse=True)
        cohort_grade, cohort_age = np.divmod(cohorts[:, None], curve_length)
        months_ahead = np.minimum(cohort_age + np.arange(months), last_month)

        default = self.default[:, cohort_grade, months_ahead]
        self._refuse_missing_curves(chunk, default, cohort_of_loan)
        marginal = unchecked_marginal_pds(default, self.prepayment[:, cohort_grade, months_ahead])
        for by_cohort in np.ascontiguousarray(marginal.transpose(2, 0, 1)):
            yield by_cohort.take(cohort_of_loan, axis=1, mode="clip")

    def _read_grades(self, chunk: Chunk) -> Integers:
        grades = self.grades.codes(chunk)
        if self.grades.column:
            problem = f"a grade without a curve in {self.table_name}, which has {listed(self.grades.names)}."
            chunk.refuse(grades < 0, self.grades.column, problem)
        return grades

    def _refuse_missing_curves(self, chunk: Chunk, default: Floats, cohort_of_loan: Integers) -> None:
        """Refuse a loan whose grade has no curve in some scenario. `default` is (scenarios, cohorts, months)."""
        is_missing = np.isnan(default[:, :, 0])
        if is_missing.any():
            scenario, cohort = np.argwhere(is_missing)[0]
            name = quoted(self.scenarios[scenario])
            problem = f"a grade without a curve for the scenario {name} in {self.table_name}."
            chunk.refuse(cohort_of_loan == cohort, str(self.grades.column), problem)
