"""`lifetime curves`: the observed shares of loans that have defaulted and prepaid, by age."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.survival import AalenJohansen, log_log_interval, share
from baselcli.lifetime.curves.result import Curve, LifetimeCurvesResult
from baselcli.sample import Exit, read_exits
from baselcli.specs import Probability, Spec, Text, option
from baselcli.tables import Chunk, Needs, Segments, Sink, Table, to_arrow

OLDEST_AGE = 40_000
"""Over a century, in days."""
FEW_AT_RISK = 20
_MOST_CELLS = 20_000_000
_ROUNDING = 1e-9


class CurvesSpec(Spec):
    by: Text | None = option(None, "Column of the vintage or segment: a curve for each.", "COL")
    entry: Text | None = option(None, "Column of the age at which a loan is first seen. Default: entry.", "COL")
    exit: Text | None = option(None, "Column of the age at which it ends, or is last seen. Default: exit.", "COL")
    age: Text | None = option(None, "Instead, for a row a loan and period: column of the age. Default: age.", "COL")
    event: Text = option("event", "Column of the ending: 0 open, 1 default, 2 prepaid.", "COL")
    weight: Text | None = option(None, "Column of weights; 2 counts a row twice.", "COL")
    from_age: int = option(0, "Follow the loans that reach this age, to pass over a thin start.", "N", ge=0)
    censor_prepayment: bool = option(
        False, "Kaplan-Meier: the PD if no loan could prepay. It overstates the share that defaults."
    )
    confidence: Probability = option(0.95, "Level of the intervals.", "P")


class _Tally(NamedTuple):
    """`by_age` is (segments, ages, 4): the weight that enters after an age, and that leaves, defaults, prepays."""

    by_age: Floats
    rows: int
    never_at_risk: int
    late_entries: int
    fractions: int


@dataclass(frozen=True)
class _Reader:
    spec: CurvesSpec
    segments: Segments
    entry: str | None
    exit: str
    event: str
    weight: str | None
    is_by_period: bool

    @property
    def needs(self) -> Needs:
        return self.segments.needs + Needs([self.entry, self.exit, self.event, self.weight])

    def __call__(self, chunk: Chunk) -> _Tally:
        exits = chunk.required(self.exit, 0, OLDEST_AGE)
        entries = exits - 1 if self.is_by_period else np.zeros(len(chunk))
        if self.entry:
            entries = chunk.required(self.entry, 0, OLDEST_AGE)
        events, weights = read_exits(chunk, self.event), chunk.weights(self.weight)
        is_seen = exits > entries
        fractions = int(((exits % 1 > 0) | (entries % 1 > 0)).sum())
        last, first = np.ceil(exits).astype(np.intp), np.floor(entries).clip(self.spec.from_age).astype(np.intp)
        counts = is_seen & (last > first)
        size, segments = int(last.max(initial=0)) + 1, len(self.segments.names)
        if size * segments > _MOST_CELLS:
            raise InputError(
                f"{counted(segments, 'curve')} of {size:,} ages are too many. Group them, or count months."
            )
        cells = self.segments.codes(chunk)[counts] * size
        first, last, events, weights = first[counts], last[counts], events[counts], weights[counts]
        sums = [
            np.bincount(cells + ages, weights * marks, segments * size)
            for ages, marks in ((first, 1), (last, 1), (last, events == Exit.DEFAULT), (last, events == Exit.PREPAID))
        ]
        return _Tally(
            by_age=np.stack(sums, 1).reshape(segments, size, 4).astype(float),
            rows=len(cells),
            never_at_risk=int((~is_seen | (exits == 0)).sum()),
            late_entries=int((entries[counts] > 0).sum()),
            fractions=fractions,
        )


def _merge(first: _Tally, second: _Tally) -> _Tally:
    shorter, longer = sorted((first.by_age, second.by_age), key=lambda each: each.shape[1])
    by_age = longer.copy()
    by_age[:, : shorter.shape[1]] += shorter
    return _Tally(by_age, *(a + b for a, b in zip(first[1:], second[1:], strict=True)))


def _reader(table: Table, spec: CurvesSpec) -> _Reader:
    if spec.age and (spec.entry or spec.exit):
        raise InputError("Give --entry and --exit for spells, or --age for a row a loan and period; not both.")
    is_by_period = bool(spec.age) or not (spec.exit or spec.entry or table.find("exit") or not table.find("age"))
    entry = None
    if is_by_period:
        last = table.column(spec.age or "age", "--age")
        if not spec.age:
            table.runtime.note(
                f"{table.name} has no column exit, so each row is taken as one period, ending at {last}."
            )
    else:
        last = table.column(spec.exit or "exit", "--exit")
        if not (entry := table.optional_column(spec.entry, "--entry") or table.find("entry")):
            table.runtime.note(f"{table.name} has no column entry, so every loan is taken as seen from age 0.")
    event, weight = table.column(spec.event, "--event"), table.optional_column(spec.weight, "--weight")
    return _Reader(spec, Segments.of(table, spec.by), entry, last, event, weight, is_by_period)


def _columns(by_age: Floats, spec: CurvesSpec) -> dict[str, Floats]:
    """One curve, from its first age at risk to its last."""
    entering, leaving, defaults, prepaid = by_age.T
    at_risk = np.append(0, np.cumsum(entering - leaving)[:-1])  # At risk at t: entry < t ≤ exit.
    at_risk = np.where(at_risk > _ROUNDING * entering.sum(), np.maximum(at_risk, defaults + prepaid), 0)
    seen = np.flatnonzero(at_risk)
    ages = np.arange(seen[0], seen[-1] + 1)
    at_risk, defaults, prepaid = at_risk[ages], defaults[ages], prepaid[ages] * (not spec.censor_prepayment)
    curve = AalenJohansen(at_risk, defaults, prepaid)
    columns = {"age": ages, "at_risk": at_risk, "defaults": defaults, "prepaid": prepaid}
    columns |= {
        "conditional_pd": share(defaults, at_risk),
        "marginal_pd": curve.marginal(defaults),
        "conditional_prepaid": share(prepaid, at_risk),
    }
    for name, values, error in (
        ("survival", curve.survival, curve.survival_std_error),
        ("cumulative_pd", curve.cumulative(defaults), curve.std_error(defaults)),
        ("cumulative_prepaid", curve.cumulative(prepaid), curve.std_error(prepaid)),
    ):
        low, high = log_log_interval(values, error, spec.confidence)
        columns |= {name: values, f"{name}_std_error": error, f"{name}_low": low, f"{name}_high": high}
    return columns


def lifetime_curves(table: Table, spec: CurvesSpec, sink: Sink) -> LifetimeCurvesResult:
    reader = _reader(table, spec)
    tally = table.sum(reader, reader.needs, "Counting", _merge)
    found = zip(reader.segments.names, tally.by_age, strict=True)
    curves = {name: _columns(by_age, spec) for name, by_age in found if by_age.any()}
    if not curves:
        raise InputError(f"No loan of {table.name} is ever at risk. Check {reader.exit} and --from-age.")
    by = reader.segments.column
    for name, columns in curves.items():
        if by in columns:
            raise InputError(
                f"--by {quoted(by)} has the name of a column of the output. Give it another with --rename."
            )
        label = {by: pa.array([name] * len(columns["age"]))} if by else {}
        sink.write(pa.table(label | {key: to_arrow(values) for key, values in columns.items()}))
    _remark(table, spec, tally, curves)
    summaries = [Curve.of(name, columns) for name, columns in curves.items()]
    return LifetimeCurvesResult(
        method="kaplan-meier" if spec.censor_prepayment else "aalen-johansen",
        n=tally.rows,
        late_entries=None if reader.is_by_period else tally.late_entries,
        defaults=sum(each.defaults for each in summaries),
        prepaid=sum(each.prepaid for each in summaries),
        confidence=spec.confidence,
        curves=summaries,
    )


def _has_thin_start(columns: dict[str, Floats]) -> bool:
    """Whether a loan ends, or none is seen, at an age with few at risk that comes before ages with many more."""
    at_risk = columns["at_risk"]
    later = np.maximum.accumulate(at_risk[::-1])[::-1]
    ends = columns["defaults"] + columns["prepaid"] > 0
    return bool(((at_risk == 0) | (ends & (at_risk < FEW_AT_RISK) & (later > 2 * at_risk))).any())


def _remark(table: Table, spec: CurvesSpec, tally: _Tally, curves: dict[str, dict[str, Floats]]) -> None:
    runtime = table.runtime
    if tally.never_at_risk:
        runtime.note(f"Left out {counted(tally.never_at_risk, 'row')} whose exit is not after its entry.")
    if tally.fractions:
        runtime.warn(
            f"Ages are not whole in {counted(tally.fractions, 'row')}; a loan is at risk in each whole period that it "
            "touches. If they are years, give them in months."
        )
    if late := [f"{name} from {each['age'][0] - 1}" for name, each in curves.items() if each["age"][0] > 1]:
        runtime.note(
            f"Some curves are those of loans that have reached an age, as none is followed before: {listed(late)}."
        )
    if thin := [name for name, columns in curves.items() if _has_thin_start(columns)]:
        runtime.warn(
            f"Fewer than {FEW_AT_RISK} loans are at risk at some early ages{f' of {listed(thin)}' if spec.by else ''}, "
            "and what happens to them moves the whole curve. Look at at_risk, and start later with --from-age."
        )
