"""A PD model's grades: their bounds, the PDs that they carry, and what the data says of each."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.calibration.pd.cohorts import Cohorts
from baselcli.calibration.pd.master_scale import read_master_scale
from baselcli.calibration.result import GradeRow
from baselcli.calibration.spec import CalibrateSpec, GradesSpec
from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.estimation.binning import optimal_starts, prebin_starts, readable_edge
from baselcli.formulas.numerics.tally import Tally
from baselcli.formulas.one_factor import most_prudent_pds
from baselcli.formulas.pd_tests import concentration
from baselcli.model import Grade, Model, band_edges, recorded
from baselcli.results import whole
from baselcli.sample import ACTUAL, SampleRows, Values, column_of, levels_by, weights_of
from baselcli.tables import Chunk, Table, open_beside, sums_by

_PREBINS = 100
_FEW_DEFAULTS = 20


@dataclass(frozen=True)
class Grades:
    rows: list[GradeRow]
    cohorts: Cohorts | None

    @property
    def master_scale(self) -> tuple[Grade, ...]:
        return tuple(Grade(grade=row.grade, below=row.below, pd=row.pd) for row in self.rows)

    @property
    def mean_pd(self) -> float:
        return sum(row.n * row.pd for row in self.rows) / sum(row.n for row in self.rows)

    @property
    def concentration(self) -> float:
        return concentration(np.array([row.n for row in self.rows], float))[0]


def with_built_grades_renewed(model: Model, table: Table, spec: CalibrateSpec) -> CalibrateSpec:
    """Grades that were built on the earlier PDs would no longer fit. Those that were given or edited stay."""
    earlier, built = recorded(model, "calibration", "spec"), recorded(model, "calibration", "result").get("grades")
    if spec.grades or spec.master_scale is not None or "grades" not in earlier or not isinstance(built, list):
        return spec
    as_built = [(each.get("below"), each.get("pd")) for each in built if isinstance(each, dict)]
    if as_built != [(each.below, each.pd) for each in model.master_scale or ()]:
        return spec
    table.runtime.note("The grades were built on the earlier PDs, so they are built again.")
    settings = GradesSpec.of(**{key: value for key, value in earlier.items() if key in GradesSpec.model_fields})
    renewed = settings.model_fields_set - spec.model_fields_set
    return spec.model_copy(update={key: getattr(settings, key) for key in renewed})


def graded(
    model: Model, table: Table, rows: SampleRows, pds: Values, floor: float, spec: CalibrateSpec
) -> Grades | None:
    """A built grade's PD is the mean of its accounts' PDs; a given grade keeps its own, but not below the floor."""
    given = None if spec.grades else model.master_scale
    if spec.master_scale is not None:
        given = read_master_scale(open_beside(table, spec.master_scale), keep_default_grade=model.method == "rules")
    if not (given or spec.grades):
        if spec.low_default is not None:
            raise InputError("--low-default needs grades: pass --grades or --master-scale.")
        return None
    edges = band_edges(given) if given else _built_edges(rows, pds, spec)
    names = [each.grade for each in given] if given else [str(number) for number in range(1, len(edges) + 2)]
    grade_of = partial(_grade_of, pds, edges)
    sizes: _Sizes = rows.sum(partial(_sizes, pds, edges))
    carried = np.maximum([each.pd for each in given] if given else sizes.total_pd / sizes.rows, floor)

    levels = levels_by(rows.with_outcomes(), pds, grade_of, len(names), is_pd=True)
    observed = np.array([(each.effective_n, each.effective_defaults) for each in levels])
    bounds = np.array(most_prudent_pds(observed[:, 0], observed[:, 1], spec.confidence, spec.rho))
    prudent = np.where(np.cumsum(observed[::-1, 0])[::-1] > 0, bounds, np.nan)
    if spec.low_default is not None:
        defaults = np.array([each.total_observed for each in levels])
        carried = _raised_where_defaults_are_few(carried, prudent, defaults, names, spec.low_default, table)

    cohorts = Cohorts.of(rows, spec.frequency, grade_of, len(names)) if spec.long_run else None
    long_run = cohorts.grade_rates() if cohorts else [None] * len(names)
    found = [
        GradeRow(
            grade=name,
            below=edges[at] if at < len(edges) else None,
            pd=float(carried[at]),
            n=whole(sizes.rows[at]),
            mean_score=float(sizes.total_pd[at] / sizes.rows[at]) if sizes.rows[at] else None,
            defaults=whole(level.total_observed) if level.n else None,
            default_rate=level.observed if level.n else None,
            long_run_rate=long_run[at],
            prudent_pd=float(prudent[at]) if level.n else None,
        )
        for at, (name, level) in enumerate(zip(names, levels, strict=True))
    ]
    if model.method != "rules" and (certain := [row.grade for row in found if row.pd >= 1]):
        raise InputError(f"Grade {listed(certain)} would carry a PD of 1, which means default. Use fewer grades.")
    return Grades(found, cohorts)


def _grade_of(pds: Values, edges: list[float], chunk: Chunk) -> Integers:
    return np.searchsorted(edges, pds(chunk), "right")


class _Sizes(NamedTuple):
    rows: Floats
    total_pd: Floats


def _sizes(pds: Values, edges: list[float], chunk: Chunk) -> _Sizes:
    weights = weights_of(chunk)
    return _Sizes(*sums_by(_grade_of(pds, edges, chunk), len(edges) + 1, [weights, weights * pds(chunk)]).T)


def _tally(pds: Values, has_outcomes: bool, chunk: Chunk) -> Tally:
    pd, weights = pds(chunk), weights_of(chunk)
    return Tally.of(pd, [weights, weights * (column_of(chunk, ACTUAL) if has_outcomes else pd)])


def _built_edges(rows: SampleRows, pds: Values, spec: CalibrateSpec) -> list[float]:
    """The most informative cut of the PDs in which default rates rise; without outcomes, the expected rates."""
    has_outcomes, wanted = rows.sample.outcome is not None, spec.grades or 1
    tally: Tally = (rows.with_outcomes() if has_outcomes else rows).sum(partial(_tally, pds, has_outcomes))
    if not 0 < tally.sums[1].sum() < tally.sums[0].sum():
        raise InputError(
            "The data has only one class, so no scale can be built on its default rates. Give one with --master-scale."
        )
    prebins = prebin_starts(tally.sums[0], _PREBINS)
    size, bad = np.add.reduceat(tally.sums, prebins, axis=1)
    good = size - bad
    chosen = optimal_starts(good, bad, (good.sum(), bad.sum()), "rising", spec.min_grade_share * size.sum(), wanted)
    if len(chosen) < wanted:
        rows.table.runtime.warn(
            f"Only {counted(len(chosen), 'grade')} can have rising default rates and --min-grade-share of the rows."
        )
    return [readable_edge(float(tally.high[start - 1]), float(tally.low[start])) for start in prebins[chosen[1:]]]


def _raised_where_defaults_are_few(
    carried: Floats, prudent: Floats, defaults: Floats, names: list[str], at_most: int, table: Table
) -> Floats:
    raised = np.where(defaults <= at_most, np.fmax(carried, prudent), carried)
    pooled = np.cumsum(defaults[::-1])[::-1]
    if (misused := np.flatnonzero((raised > carried) & (pooled > max(_FEW_DEFAULTS, at_most)))).size:
        first = misused[0]
        table.runtime.warn(
            f"Pluto and Tasche's method is for books with few defaults in all. Here it pools grade {names[first]} with "
            f"{counted(pooled[first] - defaults[first], 'default')} of worse grades, and so raises its PD from "
            f"{carried[first]:.2%} to {raised[first]:.2%}. Consider --moc-confidence instead of --low-default."
        )
    for measure, values in (("Pluto-Tasche PD", prudent), ("grade PD", raised)):
        if falling := [grade for grade, step in zip(names[1:], np.diff(values), strict=True) if step < 0]:
            table.runtime.warn(
                f"The {measure} falls at grade {listed(falling)}, so it is not monotone. Consider merging grades."
            )
    return raised
