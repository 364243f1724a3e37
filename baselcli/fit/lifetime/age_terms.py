"""How a loan's age enters a hazard: as bands, or as a smooth curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.features.encoding import REFERENCE, Dummies, Feature
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.formulas.arrays import Floats
from baselcli.model import AnyTerm, Band, BandTerm, NumericTerm, exact_text
from baselcli.notices import Notice
from baselcli.sample import ROUND_MONTHS
from baselcli.specs import unused_option
from baselcli.tables import MONTHS_IN

MIN_EVENTS_PER_BAND = 25


@dataclass(frozen=True, kw_only=True)
class AgeBands(Dummies):
    """A dummy for each band of age but the youngest."""

    term: BandTerm  # type: ignore[assignment]

    @classmethod
    def of(cls, column: str, edges: Sequence[float]) -> "AgeBands":
        term = BandTerm(column=column, bands=tuple(Band(below=edge, value=0) for edge in (*edges, None)))
        youngest, *older, _missing = (name for name, _ in term.outcomes)
        return cls(term=term, reference=youngest, groups=older, slots=[REFERENCE, *range(len(edges)), REFERENCE])

    @property
    def labels(self) -> list[str]:
        return [f"{self.term.column}={group}" for group in self.groups]

    def fitted_term(self, coefficients: Sequence[float]) -> AnyTerm:
        values = zip(self.term.bands, (0.0, *coefficients), strict=True)
        bands = tuple(Band(below=band.below, value=value) for band, value in values)
        return BandTerm(column=self.term.column, bands=bands)


@dataclass(frozen=True)
class ExitsByAge:
    """The weight of the rows at risk, and that of one kind of exit, at each of the `ages`."""

    ages: Floats
    at_risk: Floats
    events: Floats

    @property
    def mean_age(self) -> float:
        return float(self.ages @ self.at_risk / self.at_risk.sum())

    def smaller_class(self, low: float, high: float) -> float:
        """Return the weight of the exits or of the other rows, whichever is less, from age `low` to below `high`."""
        in_band = (self.ages >= low) & (self.ages < high)
        events = self.events[in_band]
        return float(min(events.sum(), (self.at_risk[in_band] - events).sum()))


def age_features(spec: FitHazardSpec, counts: ExitsByAge, exit_name: str) -> list[Feature]:
    """Return the features of the loan's age. Each smooth term is centred near the mean age."""
    forms = _age_forms(spec)
    if "bands" in forms and "linear" in forms:
        raise InputError("Age cannot be both in bands and linear. Choose one with --age-form.")
    if "log" in forms and counts.ages[0] <= 0:
        raise InputError(f"{spec.age} starts at 0, which has no logarithm. Number a loan's first period 1.")
    mean = counts.mean_age
    centres = {"linear": mean, "log": np.log(max(mean, 1)), "log1p": np.log1p(mean), "square": mean**2}
    features: list[Feature] = []
    for form in forms:
        if form in centres:
            term = NumericTerm.of(
                column=spec.age,
                transform=None if form == "linear" else form,
                coefficient=0,
                floor=spec.floor.get(spec.age),
                cap=spec.cap.get(spec.age),
            )
            features.append(Feature(term, float(centres[form])))
        elif form == "bands":
            edges = _band_edges(spec, counts, exit_name)
            if edges:
                features.append(AgeBands.of(spec.age, edges))
    return features


def unused_age_settings(spec: FitHazardSpec) -> list[Notice]:
    """Warn of each setting of a feature that names the age, and that no term for the age takes."""
    keys = ["categorical", "special", "impute_value", "missing_indicator", "reference"]
    if set(_age_forms(spec)) <= {"bands", "none"}:
        keys += ["floor", "cap"]
    reason = f"on the age, {spec.age}, with this --age-form"
    return [unused_option(key, reason) for key in keys if spec.age in getattr(spec, key)]


def _age_forms(spec: FitHazardSpec) -> list[str]:
    """Return the forms in which age enters, each once.

    --log, --log1p, --square and --features may name the age too. They add to a stated --age-form, and take the place
    of the default one. As for any column, a logarithm takes the place of the linear term.
    """
    columns_by_form = {"log": spec.log, "log1p": spec.log1p, "square": spec.square}
    named = [form for form, columns in columns_by_form.items() if spec.age in columns]
    is_logged = "log" in named or "log1p" in named
    if spec.age in (spec.features or ()) and not is_logged:
        named.append("linear")
    is_stated = "age_form" in spec.model_fields_set or bool(spec.age_edges)
    if named and not is_stated:
        return named
    return list(dict.fromkeys([*spec.age_form, *named]))


def _band_edges(spec: FitHazardSpec, counts: ExitsByAge, exit_name: str) -> Sequence[float]:
    """Return the edges that the user gave, once they are checked, or else round ages."""
    if not spec.age_edges:
        return _round_edges(counts, MONTHS_IN[spec.frequency])
    for low, high in pairwise((-np.inf, *spec.age_edges, np.inf)):
        if not counts.smaller_class(low, high):
            raise InputError(
                f"--age-edges: the band from {exact_text(max(low, 0))} to {exact_text(high)} has no "
                f"{exit_name}, or nothing else, so its hazard cannot be estimated. Take an edge out."
            )
    return spec.age_edges


def _round_edges(counts: ExitsByAge, months_in_period: int) -> list[float]:
    """Return the round ages that leave enough events both in the band before them and at all later ages."""
    edges = [-np.inf]
    for edge in sorted({months // months_in_period + 1 for months in ROUND_MONTHS}):
        if min(counts.smaller_class(edges[-1], edge), counts.smaller_class(edge, np.inf)) >= MIN_EVENTS_PER_BAND:
            edges.append(edge)
    return edges[1:]
