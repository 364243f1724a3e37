"""A PD model's grades: their bounds, the PDs that they carry, and what the data says of each."""

from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np

from baselcli.calibration.pd.cohorts import CohortCounts
from baselcli.calibration.pd.low_default import pluto_tasche_pds, raise_low_default_grades
from baselcli.calibration.pd.master_scale import read_master_scale
from baselcli.calibration.pd.result import CalibratedGrade
from baselcli.calibration.spec import CalibrateSpec, GradesSpec
from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Integers
from baselcli.formulas.estimation.binning import optimal_starts, prebin_starts, readable_edge
from baselcli.formulas.numerics.tally import Tally
from baselcli.formulas.pd_tests import concentration
from baselcli.model import Grade, PdModel, band_edges, calibration_records, recorded_section
from baselcli.results import whole
from baselcli.sample import ACTUAL, SampleRows, ValuesOfRows, column_of, compare_means_by, weights_of
from baselcli.tables import Chunk, Table, open_beside

_PREBINS = 100
"""Grades are built by merging about this many bins of equal size."""


@dataclass(frozen=True)
class GradedSample:
    """The grades with their rows and defaults. With --long-run, `cohorts` has those counts by cohort and grade."""

    grades: list[CalibratedGrade]
    cohorts: CohortCounts | None

    @property
    def master_scale(self) -> tuple[Grade, ...]:
        return tuple(Grade(grade=grade.grade, below=grade.below, pd=grade.pd) for grade in self.grades)

    @property
    def mean_pd(self) -> float:
        """The mean over the rows of the PD that each row's grade carries."""
        return sum(grade.n * grade.pd for grade in self.grades) / sum(grade.n for grade in self.grades)

    @property
    def concentration(self) -> float:
        """The coefficient of variation of the grades' shares of the rows."""
        return concentration(np.array([grade.n for grade in self.grades], float))[0]


def with_built_grades_renewed(model: PdModel, table: Table, spec: CalibrateSpec) -> CalibrateSpec:
    """Return the options, with those that built the model's grades added, so that the grades are built again.

    Grades that were built on the earlier PDs would not fit the new ones. Grades that were given or edited stay.
    """
    if spec.grades or spec.master_scale is not None or not _has_unedited_built_grades(model):
        return spec
    table.runtime.notices.note("grades_rebuilt", "The grades were built on the earlier PDs, so they are built again.")
    earlier_options = recorded_section(model, "calibration", "spec")
    earlier = GradesSpec.of(**{key: value for key, value in earlier_options.items() if key in GradesSpec.model_fields})
    renewed_keys = earlier.model_fields_set - spec.model_fields_set
    return spec.model_copy(update={key: getattr(earlier, key) for key in renewed_keys})


def _has_unedited_built_grades(model: PdModel) -> bool:
    """Say whether the model's master scale is the very one that its last calibration built."""
    recorded_grades = recorded_section(model, "calibration", "result").get("grades")
    if "grades" not in recorded_section(model, "calibration", "spec") or not isinstance(recorded_grades, list):
        return False
    as_built = [(grade.get("below"), grade.get("pd")) for grade in recorded_grades if isinstance(grade, dict)]
    return as_built == [(grade.below, grade.pd) for grade in model.master_scale or ()]


def has_low_default_scale(model: PdModel) -> bool:
    """Say whether --low-default was applied to the model's master scale, when that was given or later."""
    for record in calibration_records(model):
        options = record.get("spec") or {}
        if "low_default" in options:
            return True
        if "master_scale" in options or "grades" in options:
            return False
    return False


def grade_sample(
    model: PdModel,
    table: Table,
    rows: SampleRows,
    pds: ValuesOfRows,
    spec: CalibrateSpec,
    *,
    floor: float,
    low_default_margin: float,
) -> GradedSample | None:
    """Put the rows into grades by their PDs. Return None if the model has no grades and is to get none.

    A built grade's PD is the mean of its rows' PDs. A given grade keeps its own PD, but not below the floor.
    `low_default_margin` is the margin of conservatism on a PD that --low-default sets.
    """
    given_scale = _given_scale(model, table, spec)
    if given_scale:
        edges = band_edges(given_scale)
        names = [grade.grade for grade in given_scale]
    elif spec.grades:
        edges = _build_edges(rows, pds, spec.grades, spec.min_grade_share)
        names = [str(number) for number in range(1, len(edges) + 2)]
    elif spec.low_default is not None:
        raise InputError("--low-default needs grades: pass --grades or --master-scale.")
    else:
        return None

    grade_of = partial(_grade_of, pds, edges)
    totals = rows.totals_by(grade_of, pd=pds)
    sizes = totals.column("n", len(names))
    total_pds = totals.column("pd", len(names))
    grade_pds = np.maximum([grade.pd for grade in given_scale] if given_scale else total_pds / sizes, floor)

    outcomes = compare_means_by(rows.with_outcomes(), pds, grade_of, len(names), is_pd=True)
    # Only a table of rules can give a loan a PD of 1 on purpose.
    is_performing = grade_pds < 1 if model.method == "rules" else np.ones(len(names), bool)
    prudent_pds = pluto_tasche_pds(outcomes, is_performing, spec.confidence, spec.rho)
    if spec.low_default is not None:
        grade_pds, notices = raise_low_default_grades(
            names, grade_pds, prudent_pds, outcomes, max_defaults=spec.low_default, margin=low_default_margin
        )
        table.runtime.notices.extend(notices)
    if in_default := list(compress(names, is_performing & (grade_pds >= 1))):
        raise InputError(f"Grade {listed(in_default)} would carry a PD of 1, which means default. Use fewer grades.")

    cohorts = CohortCounts.of(rows, spec.frequency, grade_of, len(names)) if spec.long_run else None
    long_run_rates = cohorts.grade_rates() if cohorts else [None] * len(names)
    upper_bounds = [*edges, None]
    grades = [
        CalibratedGrade(
            grade=names[place],
            below=upper_bounds[place],
            pd=float(grade_pds[place]),
            n=whole(sizes[place]),
            mean_score=float(total_pds[place] / sizes[place]) if sizes[place] else None,
            defaults=whole(outcome.total_observed) if outcome.n else None,
            default_rate=outcome.observed if outcome.n else None,
            long_run_rate=long_run_rates[place],
            prudent_pd=float(prudent_pds[place]) if outcome.n and is_performing[place] else None,
        )
        for place, outcome in enumerate(outcomes)
    ]
    return GradedSample(grades, cohorts)


def _given_scale(model: PdModel, table: Table, spec: CalibrateSpec) -> tuple[Grade, ...] | None:
    """Return the scale of --master-scale, or else the model's own unless a new one is to be built."""
    if spec.master_scale is not None:
        return read_master_scale(open_beside(table, spec.master_scale), keep_default_grade=model.method == "rules")
    return None if spec.grades else model.master_scale


def _grade_of(pds: ValuesOfRows, edges: list[float], chunk: Chunk) -> Integers:
    return np.searchsorted(edges, pds(chunk), "right")


def _build_edges(rows: SampleRows, pds: ValuesOfRows, max_grades: int, min_share: float) -> list[float]:
    """Return the PDs at which grades begin: the cut with the most information value in which default rates rise.

    Without outcomes, the expected default rates take the place of the observed ones.
    """
    has_outcomes = rows.sample.outcome is not None
    counted_rows = rows.with_outcomes() if has_outcomes else rows
    tally: Tally = counted_rows.sum(partial(_tally_by_pd, pds, has_outcomes))
    loans_by_pd, defaults_by_pd = tally.sums
    if not 0 < defaults_by_pd.sum() < loans_by_pd.sum():
        raise InputError(
            "The data has only one class, so no scale can be built on its default rates. Give one with --master-scale."
        )
    prebins = prebin_starts(loans_by_pd, _PREBINS)
    loans, bad = np.add.reduceat(tally.sums, prebins, axis=1)
    good = loans - bad
    first_prebins = optimal_starts(good, bad, (good.sum(), bad.sum()), "rising", min_share * loans.sum(), max_grades)
    if len(first_prebins) < max_grades:
        rows.table.runtime.notices.warn(
            "fewer_grades_than_asked",
            f"Only {counted(len(first_prebins), 'grade')} can have rising default rates and --min-grade-share of the "
            "rows.",
        )
    starts = prebins[first_prebins[1:]]
    return [readable_edge(float(tally.high[start - 1]), float(tally.low[start])) for start in starts]


def _tally_by_pd(pds: ValuesOfRows, has_outcomes: bool, chunk: Chunk) -> Tally:
    """Count the loans and the defaults, observed or else expected, at each PD."""
    pd = pds(chunk)
    weights = weights_of(chunk)
    defaults = column_of(chunk, ACTUAL) if has_outcomes else pd
    return Tally.of(pd, [weights, weights * defaults])
