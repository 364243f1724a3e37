"""`validate stability`: the population stability index of scores and features. It needs no outcomes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.book import looks_like_identifier
from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import BandTerm, LevelTerm, Model, ModelSource, bound, open_model, scale_of
from baselcli.sample import WeightSpec, weight_column
from baselcli.specs import Names, Probability, Text, option
from baselcli.tables import Chunk, Needs, Segments, Table
from baselcli.validate.monitoring.stability.bins import Bins, CategoryBins, TermBins, number_bins, with_prediction
from baselcli.validate.monitoring.stability.result import BinShift, StabilityResult, StabilitySegment
from baselcli.validate.pipeline.periods import PeriodSpec, periods_of
from baselcli.validate.verdicts.findings import Finding, Verdict, adverse, allowing_for
from baselcli.validate.verdicts.lights import LightsSpec, worst


class StabilitySpec(LightsSpec, PeriodSpec, WeightSpec):
    model: ModelSource = option(None, "Compare this model's prediction and its features.", "MODEL")
    features: Names | None = option(
        None, "Columns to compare. Default: the model's, or all that the tables share.", "A,B"
    )
    categorical: Names = option((), "Read these columns of numbers as categories.", "A,B")
    by: Text | None = option(None, "Also compare each month or segment in this column of CURRENT with the base.", "COL")
    buckets: int = option(
        10, "Bins for a number that the model does not bin, at the base's quantiles.", "N", ge=2, le=1000
    )
    empty_share: Probability = option(0.0001, "The share that stands in for an empty bin.", "SHARE")


class _Counts(NamedTuple):
    """Sums for each segment, along the first axis."""

    rows: Floats
    weights: Floats
    squared_weights: Floats
    bins: dict[str, Floats]
    log_odds: dict[str, Floats]
    """What each column of a logit model adds."""

    def part(self, segments: slice) -> "_Counts":
        """These segments as one."""
        totals = (each[segments].sum() for each in (self.rows, self.weights, self.squared_weights))
        by_name = (
            {name: sums[segments].sum(axis=0) for name, sums in each.items()} for each in (self.bins, self.log_odds)
        )
        return _Counts._make([*totals, *by_name])

    @property
    def effective_rows(self) -> float:
        return float(self.weights**2 / self.squared_weights)


@dataclass(frozen=True)
class _Side:
    """How one of the two tables is read."""

    table: Table
    model: Model | None
    weight: str | None


def validate_stability(base: Table, current: Table, spec: StabilitySpec) -> StabilityResult:
    model = None if spec.model is None else open_model(spec.model, base.runtime, Model)
    sides = _sides([base, current], model, spec)
    if spec.by and spec.date:
        raise InputError("Give --by or --date, not both.")
    by = periods_of(current, spec) if spec.date else Segments.of(current, spec.by)
    bins = _bins(sides[0], current, by, spec)
    before = _count(sides[0], bins, Segments.of(base, None)).part(slice(None))
    by_segment = _count(sides[1], bins, by)
    after = by_segment.part(slice(None))

    shifts = {name: _shifts(each.labels, before.bins[name], after.bins[name], spec) for name, each in bins.items()}
    psi = {name: sum(each.psi for each in found) for name, found in shifts.items()}
    lights = {name: spec.colour("psi", value) for name, value in psi.items()}
    parts = {name: by_segment.part(slice(at, at + 1)) for at, name in enumerate(by.names if by.column else ())}
    segments = [_segment(name, before, part, len(parts), model, spec) for name, part in parts.items() if part.weights]

    findings = adverse(
        Finding(lights[name], f"{name} has shifted: its PSI is {psi[name]:.3f}.", code="population_shift")
        for name in psi
    )
    findings += _segment_findings(segments, by.column)
    verdict = Verdict.of(
        findings or [Finding("green", f"No PSI reaches {spec.thresholds('psi')[0]:g}.", code="population_shift")]
    )
    return StabilityResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        n_base=int(before.rows),
        n_current=int(after.rows),
        max_psi=max(psi.values()),
        psi=psi,
        lights=lights,
        points=_points(before, after, model),
        bins=shifts,
        segments=segments or None,
        notes=tuple(_empty_bin_notes(shifts, spec)),
        warnings=tuple(_warnings(psi, lights, before, after, spec)),
    )


def _sides(tables: list[Table], model: Model | None, spec: StabilitySpec) -> list[_Side]:
    """A development sample may have weights where tonight's book has none. It may also have `drawn` beside the
    `balance` of an EAD model's loans, and then the column that both have is compared."""
    sides, drawn = [], None
    if model and model.drawn and not all(each.find(model.drawn) for each in tables):
        drawn = "balance" if all(each.find("balance") for each in tables) else None
    for table in tables:
        if not table.count():
            raise InputError(f"{table.name} has no rows.")
        if spec.weight and not table.find(spec.weight) and any(each.find(spec.weight) for each in tables):
            table.runtime.note(f"{table.name} has no column {spec.weight}, so each of its rows counts once.")
            weight = None
        else:
            weight = weight_column(table, spec, [model] if model else [])
        sides.append(_Side(table, bound(model, table, drawn) if model else None, weight))
    return sides


def _compared_columns(base: _Side, current: Table, by: Segments, spec: StabilitySpec) -> list[str]:
    table = base.table
    if named := spec.features or (base.model.columns if base.model else None):
        return [table.column(name, "--features") for name in named]
    if base.model:
        return []
    roles = {base.weight, table.find(by.column or "")}
    shared = [name for name in table.columns if current.find(name) and not looks_like_identifier(name)]
    names = [name for name, kind in table.kinds(shared).items() if kind != "date" and name not in roles]
    if skipped := [name for name in table.columns if name not in names and name not in roles]:
        table.runtime.note(f"Not compared, being identifiers, dates or in one table only: {listed(skipped)}.")
    return names


def _bins(base: _Side, current: Table, by: Segments, spec: StabilitySpec) -> dict[str, Bins]:
    """The prediction first, then the numbers, then the categories."""
    table, model = base.table, base.model
    names = [name for name in _compared_columns(base, current, by, spec) if not model or name != model.output]
    if not (model or names):
        raise InputError(f"{table.name} and {current.name} have no columns to compare. Name them with --features.")
    terms = model.all_terms if model else ()
    is_number = {term.column: not isinstance(term, LevelTerm) for term in terms}
    is_number |= {
        table.column(name, "--categorical"): False for name in spec.categorical if table.find(name) not in is_number
    }
    kinds = table.kinds(name for name in names if name not in is_number)
    is_number |= {name: kind in ("integer", "number", "empty") for name, kind in kinds.items()}

    own: dict[str, Bins] = {
        term.column: TermBins(term)
        for term in terms
        if (isinstance(term, BandTerm) and len(term.bands) > 1)
        or (isinstance(term, LevelTerm) and model and model.scorecard)
    }
    numbers = [name for name in names if is_number[name]]
    if model:
        numbers.insert(0, model.output)
    codes = {name: _special_codes(model, name) for name in numbers if name not in own}
    found = {**number_bins(table, model, codes, spec.buckets, base.weight), **own}
    ordered = numbers + [name for name in names if not is_number[name]]
    return {name: found.get(name) or CategoryBins.of([table, current], name) for name in ordered}


def _special_codes(model: Model | None, column: str) -> list[float]:
    terms = [term for term in model.all_terms if term.column == column] if model else []
    return sorted({code for term in terms for code in getattr(term, "special", ())})


def _count(side: _Side, bins: Mapping[str, Bins], by: Segments) -> _Counts:
    table, model = side.table, side.model
    columns = {name: name if model and name == model.output else table.column(name, "--features") for name in bins}
    as_text = [columns[name] for name, each in bins.items() if isinstance(each, CategoryBins)]
    own = [*model.columns, model.output] if model else []
    needs = Needs([*(name for name in columns.values() if name not in own), side.weight], as_text) + by.needs
    counts = table.sum(
        partial(_count_chunk, model, side.weight, bins, columns, by),
        needs + model.needs if model else needs,
        "Counting",
    )
    if not counts.weights.sum():
        raise InputError(f"{table.name} has no rows with a weight above 0.")
    return counts


def _count_chunk(
    model: Model | None,
    weight: str | None,
    bins: Mapping[str, Bins],
    columns: Mapping[str, str],
    by: Segments,
    chunk: Chunk,
) -> _Counts:
    rows, weights, segment, size = with_prediction(model, chunk), chunk.weights(weight), by.codes(chunk), len(by.names)
    by_bin, log_odds = {}, {}
    for name, each in bins.items():
        cells = segment * len(each.labels) + each.codes(rows, columns[name])
        by_bin[name] = np.bincount(cells, weights, size * len(each.labels)).reshape(size, -1).astype(float)
        if model and model.method == "logit":
            terms = [term for term in model.predictor.terms if term.column == columns[name] or name == model.output]
            if terms:
                added = sum((term.coefficient * term.values(rows) for term in terms), np.zeros(len(chunk)))
                log_odds[name] = np.bincount(segment, weights * added, size).astype(float)
    totals = by.sums(chunk, [np.ones(len(chunk)), weights, weights**2])
    return _Counts(totals[:, 0], totals[:, 1], totals[:, 2], by_bin, log_odds)


def _shifts(labels: list[str], before: Floats, after: Floats, spec: StabilitySpec) -> list[BinShift]:
    """`(current − base)·ln(current/base)` for every bin that either sample has."""
    shifts = []
    for label, base, current in zip(
        labels, (before / before.sum()).tolist(), (after / after.sum()).tolist(), strict=True
    ):
        if base or current:
            b, c = base or spec.empty_share, current or spec.empty_share
            shifts.append(BinShift(label, base, current, float((c - b) * np.log(c / b))))
    return shifts


def _points(before: _Counts, after: _Counts, model: Model | None) -> dict[str, float] | None:
    if model is None or not before.log_odds:
        return None
    factor = scale_of(model).factor
    return {
        name: float(factor * (total / before.weights - after.log_odds[name] / after.weights))
        for name, total in before.log_odds.items()
    }


def _p_of_no_shift(before: _Counts, after: _Counts, name: str) -> float:
    """Pearson's test that both samples come from one population."""
    counts = np.stack([side.bins[name] / side.weights * side.effective_rows for side in (before, after)])
    counts = counts[:, counts.any(axis=0)]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return float(special.chdtrc(max(counts.shape[1] - 1, 1), ((counts - expected) ** 2 / expected).sum()))


def _segment(
    name: str, before: _Counts, part: _Counts, segments: int, model: Model | None, spec: StabilitySpec
) -> StabilitySegment:
    """A small segment has a high PSI by chance, so one that chance explains gets no light."""
    psi, lights = {}, {}
    for column, counts in part.bins.items():
        psi[column] = sum(each.psi for each in _shifts([""] * len(counts), before.bins[column], counts, spec))
        light = spec.colour("psi", psi[column])
        by_chance = allowing_for(_p_of_no_shift(before, part, column), segments * len(part.bins))
        lights[column] = light if light == "green" or spec.colour("p", by_chance) != "green" else None
    verdict = worst(lights.values())
    return StabilitySegment(
        segment=name,
        n=int(part.rows),
        verdict=None if verdict == "green" and None in lights.values() else verdict,
        max_psi=max(psi.values()),
        psi=psi,
        lights=lights,
        points=_points(before, part, model),
    )


def _segment_findings(segments: list[StabilitySegment], by: str | None) -> list[Finding]:
    findings = []
    for column in segments[0].psi if segments else ():
        if shifted := [each for each in segments if each.lights[column] in ("amber", "red")]:
            where, peak = listed((each.segment for each in shifted), 6), max(each.psi[column] for each in shifted)
            light = worst(each.lights[column] for each in shifted)
            findings.append(
                Finding(
                    light,
                    f"{column} has shifted in {by} {where}: its PSI reaches {peak:.3f}.",
                    code="segment_population_shift",
                )
            )
    return findings


def _empty_bin_notes(shifts: Mapping[str, list[BinShift]], spec: StabilitySpec) -> list[str]:
    return [
        f"{name}: an empty bin was given a share of {spec.empty_share:g}: {listed(empty, 5)}."
        for name, found in shifts.items()
        if (empty := [each.bin for each in found if not (each.base and each.current)])
    ]


def _warnings(
    psi: dict[str, float], lights: dict[str, str | None], before: _Counts, after: _Counts, spec: StabilitySpec
) -> list[str]:
    warnings = []
    if shifted := [f"{name} ({psi[name]:.3f})" for name, light in lights.items() if light == "red"]:
        warnings.append(f"A material shift (PSI) in {listed(shifted)}.")
    lit = [name for name, light in lights.items() if light != "green"]
    if noise := [name for name in lit if spec.colour("p", _p_of_no_shift(before, after, name)) == "green"]:
        warnings.append(f"With so few rows, chance alone could give the PSI of {listed(noise)}.")
    return warnings
