"""How a loan's age enters a hazard: as bands, or as a smooth curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.features.encoding import REFERENCE, Dummies, Feature
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.formulas.arrays import Floats
from baselcli.model import AnyTerm, Band, BandTerm, NumericTerm, exact
from baselcli.sample import ROUND_MONTHS
from baselcli.tables import MONTHS_IN

LEAST_EVENTS = 25


@dataclass(frozen=True, kw_only=True)
class AgeBands(Dummies):
    """A dummy for each band but the youngest."""

    term: BandTerm  # type: ignore[assignment]

    @classmethod
    def of(cls, column: str, edges: Sequence[float]) -> "AgeBands":
        term = BandTerm(column=column, bands=tuple(Band(below=edge, value=0) for edge in (*edges, None)))
        first, *others, _ = (name for name, _ in term.outcomes)
        return cls(term=term, reference=first, groups=others, slots=[REFERENCE, *range(len(edges)), REFERENCE])

    @property
    def labels(self) -> list[str]:
        return [f"{self.term.column}={group}" for group in self.groups]

    def fitted_term(self, coefficients: Sequence[float]) -> AnyTerm:
        values = zip(self.term.bands, (0.0, *coefficients), strict=True)
        return BandTerm(column=self.term.column, bands=tuple(Band(below=b.below, value=value) for b, value in values))


@dataclass(frozen=True)
class AgeCounts:
    """The weight at risk, and that of one kind of exit, at each of the `ages`."""

    ages: Floats
    at_risk: Floats
    events: Floats

    def between(self, low: float, high: float) -> "AgeCounts":
        kept = (self.ages >= low) & (self.ages < high)
        return replace(self, ages=self.ages[kept], at_risk=self.at_risk[kept], events=self.events[kept])

    @property
    def smaller_class(self) -> float:
        return float(min(self.events.sum(), (self.at_risk - self.events).sum()))


def _round_edges(counts: AgeCounts, months_in_period: int) -> list[float]:
    edges = [-np.inf]
    for edge in sorted({months // months_in_period + 1 for months in ROUND_MONTHS}):
        if (
            min(counts.between(edges[-1], edge).smaller_class, counts.between(edge, np.inf).smaller_class)
            >= LEAST_EVENTS
        ):
            edges.append(edge)
    return edges[1:]


def _checked_edges(counts: AgeCounts, edges: Sequence[float], noun: str) -> Sequence[float]:
    for low, high in zip((-np.inf, *edges), (*edges, np.inf), strict=True):
        if not counts.between(low, high).smaller_class:
            raise InputError(
                f"--age-edges: the band from {exact(max(low, 0))} to {exact(high)} has no {noun}, or nothing else, "
                "so its hazard cannot be estimated. Take an edge out."
            )
    return edges


def age_features(spec: FitHazardSpec, counts: AgeCounts, noun: str) -> list[Feature]:
    """--log, --square and --features may name the age too. Each smooth term is centred near the mean age."""
    column = spec.age
    forms: list[str] = list(spec.age_form)
    named = {"log": spec.log, "log1p": spec.log1p, "square": spec.square, "linear": spec.features or ()}
    if others := [form for form, columns in named.items() if column in columns]:
        is_stated = "age_form" in spec.model_fields_set or spec.age_edges
        is_logged = {"log", "log1p"} & set(others)
        forms = (forms if is_stated else []) + [form for form in others if not (form == "linear" and is_logged)]
    if {"bands", "linear"} <= set(forms):
        raise InputError("Age cannot be both in bands and linear. Choose one with --age-form.")
    if "log" in forms and counts.ages[0] <= 0:
        raise InputError(f"{column} starts at 0, which has no logarithm. Number a loan's first period 1.")
    mean = float(counts.ages @ counts.at_risk / counts.at_risk.sum())
    centres = {"linear": mean, "log": np.log(max(mean, 1)), "log1p": np.log1p(mean), "square": mean**2}
    features: list[Feature] = []
    for form in dict.fromkeys(forms):
        if form in centres:
            shape = {"floor": spec.floor.get(column), "cap": spec.cap.get(column)}
            term = NumericTerm.of(column=column, transform=None if form == "linear" else form, coefficient=0, **shape)
            features.append(Feature(term, float(centres[form])))
        elif form == "bands" and spec.age_edges:
            features.append(AgeBands.of(column, _checked_edges(counts, spec.age_edges, noun)))
        elif form == "bands" and (edges := _round_edges(counts, MONTHS_IN[spec.frequency])):
            features.append(AgeBands.of(column, edges))
    return features
