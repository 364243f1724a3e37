"""Saturation: a stress can take a driver past a model's last bin or cap, where a harsher value changes nothing."""

from collections.abc import Mapping, Sequence

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Mask
from baselcli.model import BandTerm, Model, NumericInput
from baselcli.notices import Notice, note, warning

MAX_SATURATED_SHARE = 0.2
"""If a larger share of the loans is saturated, the note becomes a warning."""

KindAndDriver = tuple[str, str]


def responsive_range(model: Model, column: str) -> tuple[float, float]:
    """Return the range of a column to which a model responds: between its outer bins, or its floor and cap."""
    parts = [part for term in model.all_terms for part in (term, term.times) if part and part.column == column]
    lows = []
    highs = []
    for part in parts:
        if isinstance(part, BandTerm) and part.edges:
            lows.append(part.edges[0])
            highs.append(part.edges[-1])
        elif isinstance(part, NumericInput) and part.transform not in ("is_missing", "is_special"):
            lows.append(-np.inf if part.floor is None else part.floor)
            highs.append(np.inf if part.cap is None else part.cap)
    return min(lows, default=-np.inf), max(highs, default=np.inf)


def saturated_loans(
    models: Sequence[Model], today: Mapping[str, Floats], stressed: Mapping[str, Floats]
) -> dict[KindAndDriver, Mask]:
    """Mark the loans that moved outward to where a model stops responding, by kind of model and driver."""
    saturated: dict[KindAndDriver, Mask] = {}
    for model in models:
        for driver, values in stressed.items():
            low, high = responsive_range(model, driver)
            rose_past_high = (values > today[driver]) & (values >= high)
            fell_past_low = (values < today[driver]) & (values < low)
            saturated[model.kind, driver] = rose_past_high | fell_past_low
    return saturated


def saturation_notices(models: Sequence[Model], counts: Mapping[KindAndDriver, int], loans: float) -> list[Notice]:
    """Say how many of the `loans` are saturated in each model and driver."""
    model_of_kind: dict[str, Model] = {model.kind: model for model in models}
    places = []
    for (kind, driver), count in counts.items():
        if count:
            low, high = responsive_range(model_of_kind[kind], driver)
            response = f"the {kind.upper()} model responds from {low:.4g} to {high:.4g}"
            places.append(f"{driver} for {counted(count, 'loan')} ({response})")
    if not places:
        return []
    text = (
        f"The stress goes past a model's last bin or cap, where a harsher value changes nothing: {'; '.join(places)}. "
        "A model that takes the driver as a plain number keeps responding."
    )
    if max(counts.values()) > MAX_SATURATED_SHARE * loans:
        return [warning("many_loans_past_last_bin", text)]
    return [note("loans_past_last_bin", text)]
