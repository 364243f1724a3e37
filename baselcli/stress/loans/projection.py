"""Taking a chunk of loans through a stress: in each period and case, its drivers move and it is scored again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.model import Audit, AuditedRows
from baselcli.notices import note
from baselcli.scenario import ADVERSE, DriverPaths
from baselcli.stress.loans.estimates import LoanScores
from baselcli.stress.loans.saturation import KindAndDriver, saturated_loans
from baselcli.stress.loans.scoring import LoanScorer
from baselcli.stress.loans.survival import LoanSurvival
from baselcli.tables import Chunk, GroupTotals, Needs, Segments, Totals, sum_by

UNSHOCKED = note("unshocked_values", "not shocked, being missing or a special code")
_ROUNDING = 1e-9


class StressedLoanSums(NamedTuple):
    """What is added up over the chunks of a loan file."""

    by_segment: GroupTotals
    by_period: dict[str, list[Totals]]
    """The totals of each period, for each case."""
    migration: Floats
    """The exposure in the adverse scenario by period, today's grade and that period's grade, with default last."""
    saturated: dict[KindAndDriver, int]
    """The number of loans that the adverse scenario takes past where a model responds to a driver."""
    reversed_shocks: set[str]
    audit: Audit
    irb_counts: dict[str, int]
    """What the IRB formula counted in the last period of the adverse scenario."""


class _LoanDrivers:
    """The drivers of a chunk's loans, today and along the paths. A missing value or a special code is never moved."""

    def __init__(self, rows: AuditedRows, scorer: LoanScorer, paths: DriverPaths) -> None:
        self._paths = paths
        self._amount_columns = scorer.amount_columns
        self.today = {driver: rows.numbers(driver) for driver in paths.moving_drivers}
        self.reversed_shocks: set[str] = set()
        self._is_fixed: dict[str, Mask] = {}
        self._movable: dict[str, Floats] = {}
        for driver, values in self.today.items():
            is_fixed = np.isnan(values) | np.isin(values, scorer.special_codes(driver))
            rows.count(driver, UNSHOCKED, is_fixed)
            self._is_fixed[driver] = is_fixed
            self._movable[driver] = np.where(is_fixed, np.nan, values)[:, None]

    def in_period(self, step: int, sections: Integers) -> dict[str, dict[str, Floats]]:
        """Return the loans' values in one period, by case and driver. `sections` numbers each loan's section."""
        values: dict[str, dict[str, Floats]] = {case: {} for case in self._paths.cases}
        for driver, movable in self._movable.items():
            by_case = self._paths.by_case(driver, movable, sections, slice(step, step + 1), self.reversed_shocks)
            for case, path in by_case.items():
                values[case][driver] = np.where(self._is_fixed[driver], self.today[driver], path[:, 0])
                if driver in self._amount_columns and (path < -_ROUNDING).any():
                    raise InputError(
                        f"In the {case} case {driver} falls to {np.nanmin(path):,.2f}, but an exposure cannot be "
                        "below 0. Make the shock or the path smaller; a relative shock can be at most -100%."
                    )
        return values

    def are_as_today(self, values: Mapping[str, Floats]) -> bool:
        return all(np.array_equal(values[driver], today, equal_nan=True) for driver, today in self.today.items())


@dataclass(frozen=True)
class LoanProjection:
    """The task that is run on each chunk. It returns the columns to add to the output, and the chunk's sums."""

    scorer: LoanScorer
    paths: DriverPaths
    windows_per_period: float | None
    """The length of a period over that of the PD's window. It is None for a single shock."""
    sections: Segments
    segments: Segments

    @property
    def needs(self) -> Needs:
        return self.scorer.needs + self.segments.needs + self.sections.needs

    def __call__(self, chunk: Chunk) -> tuple[dict[str, Floats], StressedLoanSums]:
        scorer = self.scorer
        rows = AuditedRows(chunk)
        drivers = _LoanDrivers(rows, scorer, self.paths)
        opening = scorer.score(rows)
        audit_of_today = dict(rows.audit)
        sections = self.sections.codes(chunk)
        in_default = scorer.in_default(chunk, opening.best)
        elbe = scorer.elbe(chunk)
        survival = {case: LoanSurvival(opening, in_default, elbe, self.windows_per_period) for case in self.paths.cases}

        migration = []
        irb_counts = opening.regulatory.irb_counts
        ever_saturated: dict[KindAndDriver, Mask] = {}
        for step in range(len(self.paths.period_labels)):
            for case, values in drivers.in_period(step, sections).items():
                for driver, column in values.items():
                    rows.replace_numbers(driver, column)
                scores = opening if drivers.are_as_today(values) else scorer.score(rows)
                survival[case].advance(scores)
                if case == ADVERSE:
                    migration.append(survival[case].migration(scores, len(scorer.grades)))
                    irb_counts = scores.regulatory.irb_counts
                    for key, is_saturated in saturated_loans(scorer.models, drivers.today, values).items():
                        ever_saturated[key] = is_saturated | ever_saturated.get(key, False)

        figures = {case: loans.loan_figures() for case, loans in survival.items()}
        sums = StressedLoanSums(
            by_segment=sum_by(self.segments.codes(chunk), **_segment_measures(opening, in_default, elbe, figures)),
            by_period={case: loans.period_totals for case, loans in survival.items()},
            migration=np.array(migration),
            saturated={key: int(is_saturated.sum()) for key, is_saturated in ever_saturated.items()},
            reversed_shocks=drivers.reversed_shocks,
            audit=audit_of_today | self._without_misfits(rows.audit),
            irb_counts=irb_counts,
        )
        return self._output_columns(figures), sums

    def _output_columns(self, figures: Mapping[str, Mapping[str, Floats]]) -> dict[str, Floats]:
        names = ["pd", "lgd", "loss", "rwa"] if self.scorer.irb else ["pd", "lgd", "loss"]
        columns = {f"{case}_{name}": figures[case][name] for case in figures for name in names}
        return columns | {f"{case}_credit_loss": figures[case]["loss"] for case in figures}

    def _without_misfits(self, audit: Audit) -> Audit:
        """Leave out the drivers whose path or shock has had a warning already, so that it is not given twice."""
        return {(column, what): rows for (column, what), rows in audit.items() if column not in self.paths.misfits}


def _segment_measures(
    opening: LoanScores, in_default: Mask, elbe: Floats, figures: Mapping[str, Mapping[str, Floats]]
) -> dict[str, Array]:
    """Return what is summed by segment. `figures` has each case's figures of the loans."""
    loss_rate_in_default = np.where(np.isnan(elbe), opening.best.lgd, elbe)
    measures: dict[str, Array] = {
        "performing": 1.0 - in_default,
        "certain_to_default": 1.0 * ((opening.best.pd > 1 - _ROUNDING) & ~in_default),
        "ead": opening.best.ead,
        "opening_rwa": opening.regulatory.rwa,
        "loss_in_default": in_default * loss_rate_in_default * opening.best.ead,
    }
    for case, loans in figures.items():
        measures[f"{case}_pd"] = loans["pd"] * ~in_default
        measures[f"{case}_loss"] = loans["loss"]
        measures[f"{case}_rwa"] = loans["rwa"]
    return measures
