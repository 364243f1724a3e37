"""`validate stability`: the population stability index (PSI) of scores and features. It needs no outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import Model, PdModel, open_model, points_scale
from baselcli.notices import Notice, note, warning
from baselcli.specs import unused_option
from baselcli.tables import Segments, Table
from baselcli.validate.monitoring.stability.bins import grades_best_first
from baselcli.validate.monitoring.stability.columns import choose_bins, compared_tables
from baselcli.validate.monitoring.stability.counts import BinCounts, count_bins
from baselcli.validate.monitoring.stability.psi import homogeneity_p_value, psi_by_bin
from baselcli.validate.monitoring.stability.result import BinShift, StabilityResult, StabilitySegment
from baselcli.validate.monitoring.stability.spec import StabilitySpec
from baselcli.validate.pipeline.periods import periods_of
from baselcli.validate.pipeline.unused_inputs import warn_of_unused_lights
from baselcli.validate.verdicts.findings import Finding, amber_or_red, bonferroni
from baselcli.validate.verdicts.lights import worst_light
from baselcli.validate.verdicts.result import verdict_fields


def validate_stability(base: Table, current: Table, spec: StabilitySpec) -> StabilityResult:
    """Measure how far the distribution of each column has moved from the base table to the current one."""
    model = None if spec.model is None else open_model(spec.model, base.runtime, Model)
    base_side, current_side = compared_tables([base, current], model, spec)
    segments = _segments(current, spec)
    bins = choose_bins(base_side, current, segments, spec)
    base_counts = count_bins(base_side, bins, Segments.of(base, None)).overall()
    current_counts = count_bins(current_side, bins, segments)

    shift = PopulationShift(base_counts, current_counts.overall(), spec)
    bin_shifts = {column: shift.bin_shifts(column, column_bins.labels) for column, column_bins in bins.items()}
    segment_shifts = {
        name: PopulationShift(base_counts, current_counts.segment(code), spec)
        for code, name in enumerate(segments.names if segments.column else ())
        if current_counts.totals[code].weight
    }
    segment_records = [
        _segment_record(name, segment_shift, len(segments.names), model)
        for name, segment_shift in segment_shifts.items()
    ]
    unused_options = _unused_empty_share([shift, *segment_shifts.values()], spec)
    warn_of_unused_lights(base, spec, ("psi", "p"))

    return StabilityResult(
        **verdict_fields(_findings(shift, segment_records, segments.column)),
        n_base=int(shift.base.totals.n),
        n_current=int(shift.current.totals.n),
        max_psi=max(shift.psi.values()),
        psi=shift.psi,
        lights=shift.lights,
        points=shift.points(model),
        bins=bin_shifts,
        segments=segment_records or None,
        notices=(*_empty_bin_notes(bin_shifts, spec), *_warnings(shift), *unused_options),
    )


def _segments(current: Table, spec: StabilitySpec) -> Segments:
    """Return the periods of --date, or else the segments of --by."""
    if spec.by and spec.date:
        raise InputError("Give --by or --date, not both.")
    if spec.date:
        return periods_of(current, spec)
    segments = Segments.of(current, spec.by)
    return replace(segments, names=grades_best_first(segments.names))


@dataclass(frozen=True)
class PopulationShift:
    """The counts of the base, set against those of the current table or of one of its segments."""

    base: BinCounts
    current: BinCounts
    spec: StabilitySpec

    @cached_property
    def psi(self) -> dict[str, float]:
        """Return the PSI of each column."""
        return {column: float(self._psi_by_bin(column).sum()) for column in self.base.by_bin}

    @cached_property
    def lights(self) -> dict[str, str | None]:
        """Return the traffic light of each column's PSI."""
        return {column: self.spec.colour("psi", psi) for column, psi in self.psi.items()}

    @property
    def has_empty_bin(self) -> bool:
        """Whether some bin has rows in only one of the two populations."""
        return any(((counts > 0) != (self.current.by_bin[name] > 0)).any() for name, counts in self.base.by_bin.items())

    def _psi_by_bin(self, column: str) -> Floats:
        return psi_by_bin(self.base.shares(column), self.current.shares(column), self.spec.empty_share)

    def bin_shifts(self, column: str, labels: Sequence[str]) -> list[BinShift]:
        """Return a record for each bin of a column that has rows in either population."""
        base_shares = self.base.shares(column).tolist()
        current_shares = self.current.shares(column).tolist()
        shifts = map(BinShift, labels, base_shares, current_shares, self._psi_by_bin(column).tolist())
        return [shift for shift in shifts if shift.base or shift.current]

    def could_be_chance(self, column: str, tests: int = 1) -> bool:
        """Return whether chance could explain the shift in a column, as one of so many `tests`."""
        p_value = homogeneity_p_value(self.base.effective_counts(column), self.current.effective_counts(column))
        return not self.spec.is_significant(bonferroni(p_value, tests))

    def points(self, model: Model | None) -> dict[str, float] | None:
        """Return how far each column's shift moves the mean score of a logit model. Points fall as log-odds rise."""
        if not isinstance(model, PdModel) or not self.base.log_odds:
            return None
        points_per_log_odds = points_scale(model).factor
        return {
            column: points_per_log_odds * (self.base.mean_log_odds(column) - self.current.mean_log_odds(column))
            for column in self.base.log_odds
        }


def _segment_record(name: str, shift: PopulationShift, segment_count: int, model: Model | None) -> StabilitySegment:
    """Judge one segment. A small segment has a high PSI by chance, so a PSI that chance explains gets no light."""
    tests = segment_count * len(shift.psi)
    lights = dict(shift.lights)
    for column, light in shift.lights.items():
        if light != "green" and shift.could_be_chance(column, tests):
            lights[column] = None
    verdict = worst_light(lights.values())
    if verdict == "green" and None in lights.values():
        verdict = None
    return StabilitySegment(
        segment=name,
        n=int(shift.current.totals.n),
        verdict=verdict,
        max_psi=max(shift.psi.values()),
        psi=shift.psi,
        lights=lights,
        points=shift.points(model),
    )


def _findings(
    shift: PopulationShift, segments: Sequence[StabilitySegment], segment_column: str | None
) -> list[Finding]:
    """Return a finding for each column that has shifted, overall or in some segments, or else one green finding."""
    findings = amber_or_red(
        Finding(shift.lights[column], f"{column} has shifted: its PSI is {psi:.3f}.", code="population_shift")
        for column, psi in shift.psi.items()
    )
    for column in shift.psi:
        shifted = [segment for segment in segments if segment.lights[column] in ("amber", "red")]
        if shifted:
            light = worst_light(segment.lights[column] for segment in shifted)
            names = listed((segment.segment for segment in shifted), 6)
            highest_psi = max(segment.psi[column] for segment in shifted)
            sentence = f"{column} has shifted in {segment_column} {names}: its PSI reaches {highest_psi:.3f}."
            findings.append(Finding(light, sentence, code="segment_population_shift"))
    if findings:
        return findings
    amber, _ = shift.spec.thresholds("psi")
    return [Finding("green", f"No PSI reaches {amber:g}.", code="population_shift")]


def _empty_bin_notes(bin_shifts: Mapping[str, list[BinShift]], spec: StabilitySpec) -> list[Notice]:
    """Return one note of all the bins that only one of the tables has rows in."""
    columns = []
    for column, shifts in bin_shifts.items():
        if empty_bins := [shift.bin for shift in shifts if not (shift.base and shift.current)]:
            columns.append(f"{column} {listed(empty_bins, 5)}")
    if not columns:
        return []
    return [note("empty_psi_bin", f"An empty bin was given a share of {spec.empty_share:g}: {'; '.join(columns)}.")]


def _unused_empty_share(shifts: Sequence[PopulationShift], spec: StabilitySpec) -> list[Notice]:
    if "empty_share" not in spec.stated() or any(shift.has_empty_bin for shift in shifts):
        return []
    return [unused_option("empty_share", "here, as no bin is empty in one table only")]


def _warnings(shift: PopulationShift) -> list[Notice]:
    warnings = []
    if red := [f"{column} ({shift.psi[column]:.3f})" for column, light in shift.lights.items() if light == "red"]:
        warnings.append(warning("material_population_shift", f"A material shift (PSI) in {listed(red)}."))
    shifted = [column for column, light in shift.lights.items() if light != "green"]
    if by_chance := [column for column in shifted if shift.could_be_chance(column)]:
        text = f"With so few rows, chance alone could give the PSI of {listed(by_chance)}."
        warnings.append(warning("psi_could_be_chance", text))
    return warnings
