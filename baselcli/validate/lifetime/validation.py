"""`validate lifetime`: a lifetime model's defaults and curves against what happened, by vintage, age and year.

A provision must be unbiased, so a PD that is too high counts against the model as one that is too low does.
Under a true model a loan's periods are uncorrelated trials, so the fit's default clusters, by loan, are not taken over.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import RankSums, tally_outcomes
from baselcli.model import HazardModel, ModelSource, Rows, count_far_outside, open_model, recorded
from baselcli.notices import note
from baselcli.results import formatted, whole
from baselcli.sample import (
    ACTUAL,
    OLDEST_PERIOD,
    ROUND_MONTHS,
    ComparedCurve,
    Exit,
    Level,
    SampleRows,
    SampleSpec,
    bound_hazards,
    codes_of,
    column_of,
    hazard_sample,
    level_of,
    levels_by,
    read_exits,
    sums_by_age,
    values_in,
    weights_of,
)
from baselcli.specs import Text, option
from baselcli.tables import MONTHS_IN, Chunk, Needs, Segments, Table, months_of
from baselcli.validate.lifetime.result import Group, ValidateLifetimeResult
from baselcli.validate.verdicts.findings import Finding, Verdict, p_text
from baselcli.validate.verdicts.level import Gap, PdLevelSpec, group_findings

LEAST_DEFAULTS = 5
"""Expected or observed. With fewer, neither side could be told from chance."""
_MOST_SEGMENTS = 400
BEYOND_AGES = note("ages_beyond_model", "at an age that the model was not fitted on, given the nearest that it was")


class ValidateLifetimeSpec(PdLevelSpec, SampleSpec):
    model: ModelSource = option(..., "The model from `lifetime fit`.", "MODEL")
    by: Text | None = option(None, "Column of the vintage or segment. Default: vintage, if there is one.", "COL")
    date: Text | None = option(None, "Column of the date, for a test of each year. Default: period, if dates.", "COL")
    age: Text | None = option(None, "Column of the age. Default: the model's.", "COL")
    event: Text | None = option(None, "Column of the period's ending. Default: the model's, or event.", "COL")
    target: Text | None = option(None, "Not used: see --event.", flag=False)
    two_sided: bool = option(True, "A PD that is too high counts against the model too.", flag=False)


@dataclass(frozen=True)
class _Columns:
    model: HazardModel
    event: str
    segments: Segments
    date: str | None
    years: range

    @property
    def needs(self) -> Needs:
        return self.model.needs + self.segments.needs + Needs([self.event], [self.date])

    @property
    def age_edges(self) -> list[int]:
        return sorted({months // MONTHS_IN[self.model.frequency] + 1 for months in ROUND_MONTHS if months % 12 == 0})

    def __call__(self, rows: Rows) -> dict[str, Floats]:
        chunk, model = rows.chunk, self.model
        ages = chunk.required(model.age, 0, OLDEST_PERIOD)
        rows.count(model.age, BEYOND_AGES, model.held(ages) != ages)
        count_far_outside(model, rows)
        hazards = model.hazards(rows)
        return {
            "age": ages,
            "pd": hazards.default,
            "prepayment": hazards.prepayment,
            "prepaid": (read_exits(chunk, self.event) == Exit.PREPAID).astype(float),
            "segment": self.segments.codes(chunk).astype(float),
            "band": np.searchsorted(self.age_edges, ages, "right").astype(float),
            "year": _years(self.date, chunk) - self.years.start if self.date else np.zeros(len(chunk)),
        }


def _years(date: str, chunk: Chunk) -> Floats:
    return (1970 + months_of(chunk.required_dates(date)) // 12).astype(float)


def _distinct_years(date: str, chunk: Chunk) -> set[int]:
    return set(np.unique(_years(date, chunk)).astype(int).tolist())


def _by_age(segments: int, chunk: Chunk) -> tuple[dict[int, Floats], Tally]:
    weights, pds, defaults = weights_of(chunk), column_of(chunk, "pd"), column_of(chunk, ACTUAL)
    measures = [weights, *(weights * column_of(chunk, name) for name in (ACTUAL, "prepaid", "pd", "prepayment"))]
    sums = sums_by_age(column_of(chunk, "age"), codes_of(chunk, "segment"), segments, measures)
    return sums, tally_outcomes(pds, defaults, weights, CELLS)


def validate_lifetime(
    table: Table, spec: ValidateLifetimeSpec, *, warns_of_development: bool = True
) -> ValidateLifetimeResult:
    stored = open_model(spec.model, table.runtime, HazardModel)
    model, sample = bound_hazards(stored, table, spec.age), hazard_sample(table, spec, stored, spec.event)
    assert sample.outcome
    columns = _columns(table, spec, model, sample.outcome.column)
    rows = SampleRows.of(table, sample, columns, columns.needs, width=7)
    if not (n := rows.table.count()):
        raise InputError(f"{table.name} has no rows to test.")
    by_age, tally = rows.sum(partial(_by_age, len(columns.segments.names)), "Validating")
    overall, has_prepayment = level_of(rows, values_in("pd"), is_pd=True), model.prepayment is not None
    prepaid, expected_prepaid = np.sum(list(by_age.values()), axis=(0, 1))[[2, 4]].tolist()

    gaps: dict[str, Gap] = {}
    codes: dict[str, str] = {}

    def groups(column: str, names: list[str], subject: str) -> dict[int, Group]:
        levels = levels_by(rows, values_in("pd"), partial(codes_of, name=column), len(names), is_pd=True)
        found = {code: level for code, level in enumerate(levels) if level.n}
        if len(found) > 1:
            gaps.update({f"{subject} {names[code]}": _gap(level, spec) for code, level in found.items()})
            cause = {"segment": "segment_level", "band": "age_level", "year": "year_level"}[column]
            codes.update({f"{subject} {names[code]}": cause for code in found})
        curves = {code: ComparedCurve.of(by_age, code, has_prepayment) for code in found if column == "segment"}
        return {code: _group(names[code], level, spec, curves.get(code)) for code, level in found.items()}

    by = columns.segments
    segments = groups("segment", by.names, f"In {by.column}") if by.column else {}
    ages = groups("band", _band_names(columns.age_edges), "At age")
    years = groups("year", list(map(str, columns.years)), "In") if columns.date else {}
    findings: list[Finding] = [_gap(overall, spec).judged(spec), *group_findings(gaps, spec, codes)]
    if has_prepayment:
        findings += _prepayment_findings(prepaid, expected_prepaid, _prepayment_effect(rows), spec)
    verdict = Verdict.of(findings)

    is_development = recorded(stored, "data").get("sha256") == table.fingerprint() if recorded(stored, "data") else None
    if is_development and warns_of_development:
        table.runtime.warn(
            "This is the development sample, on which the totals agree by construction. Test on later periods: "
            "`prep split --date period --test-from MONTH`."
        )
    ranking = RankSums.of(tally) if 0 < overall.total_observed < overall.n else None
    return ValidateLifetimeResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        findings=findings,
        n=n,
        frequency=model.frequency,
        is_development=is_development,
        defaults=whole(overall.total_observed),
        expected_defaults=overall.total_predicted,
        ratio=overall.total_observed / overall.total_predicted if overall.total_predicted else None,
        prepaid=whole(prepaid),
        expected_prepaid=expected_prepaid if has_prepayment else None,
        auc=ranking.auc if ranking else None,
        curve=ComparedCurve.of(by_age, slice(None), has_prepayment),
        by=by.column,
        segments=list(segments.values()),
        ages=list(ages.values()),
        years=list(years.values()),
    )


def _columns(table: Table, spec: ValidateLifetimeSpec, model: HazardModel, event: str) -> _Columns:
    date = table.optional_column(spec.date, "--date")
    if not date and (period := table.find("period")) and table.kinds([period])[period] == "date":
        date = period
    years = table.sum(partial(_distinct_years, date), Needs(text=[date]), "Reading dates") if date else set()
    segments = Segments.of(table, spec.by or table.find("vintage"), limit=_MOST_SEGMENTS)
    return _Columns(model, event, segments, date, range(min(years, default=0), max(years, default=0) + 1))


def _band_names(edges: list[int]) -> list[str]:
    bands = zip((1, *edges), edges, strict=False)
    return [*(f"{low} to {high - 1}" if high - 1 > low else str(low) for low, high in bands), f"{edges[-1]} and over"]


def _gap(level: Level, spec: ValidateLifetimeSpec) -> Gap:
    if max(level.total_observed, level.total_predicted) < LEAST_DEFAULTS * level.design_effect:
        return Gap("conditional PD", "default rate", level.predicted, level.observed, tails=None)
    return Gap.of_pd(level, spec.rho, "conditional PD")


def _group(name: str, level: Level, spec: ValidateLifetimeSpec, curve: ComparedCurve | None) -> Group:
    tails = _gap(level, spec).tails
    return Group(
        name=name,
        at_risk=whole(level.n),
        defaults=whole(level.total_observed),
        expected_defaults=level.total_predicted,
        ratio=level.total_observed / level.total_predicted if level.total_predicted else None,
        p_value=min(1.0, 2 * tails.by_chance) if tails else None,
        observed_cumulative_pd=curve.observed_cumulative_pd[-1] if curve else None,
        predicted_cumulative_pd=curve.predicted_cumulative_pd[-1] if curve else None,
        curve=curve,
    )


def _prepayment_residuals(chunk: Chunk) -> Floats:
    return column_of(chunk, "prepaid") - column_of(chunk, "prepayment")


def _prepayment_effect(rows: SampleRows) -> float:
    return rows.design_effect(_prepayment_residuals)


def _prepayment_findings(observed: float, expected: float, effect: float, spec: ValidateLifetimeSpec) -> list[Finding]:
    """Prepayment moves a lifetime PD only in part, so it is at most amber, and only at the level that is otherwise red.
    The test is Poisson's, which is cautious."""
    count, mean = observed / effect, expected / effect
    p = min(1.0, 2 * float(special.gammainc(count, mean) if count > mean else special.gammaincc(count + 1, mean)))
    if spec.colour("p", p) != "red":
        return []
    sentence = f"There are {counted(observed, 'prepayment')}, and the model expects {formatted(expected, 'count')}"
    return [Finding("amber", f"{sentence} ({p_text(p)}).", code="prepayment_level")]
