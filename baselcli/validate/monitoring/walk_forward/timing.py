"""The periods of a walk-forward test, and the rows whose outcomes were known at the start of each."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Mask
from baselcli.model import Model, recorded_figure
from baselcli.sample import DefaultFlag, Sample, times_to_default
from baselcli.tables import MONTHS_IN, Chunk, Frequency, Needs, Table, add_months, month_of, months_of, period_label

DEFAULT_PD_WINDOW = 12
DEFAULT_LGD_WINDOW = 24
_CLEARLY_SHORTER = 0.8
"""The default dates show a shorter window than was assumed if the longest wait is below this share of it."""


def outcome_window(table: Table, sample: Sample, model: Model | None, date: str, stated: int | None) -> int:
    """Return the number of months until an outcome is known.

    For a PD it is the `stated` window, or else the one that the default dates show, or else the model's.
    """
    if not isinstance(sample.outcome, DefaultFlag):
        return DEFAULT_LGD_WINDOW if stated is None else stated
    waits = times_to_default(table, sample.outcome, date)
    if stated is not None:
        if waits and waits.beyond(stated):
            table.runtime.notices.warn(
                "window_sees_future",
                f"--window {stated} lets the refits see the future: {counted(waits.beyond(stated), 'default')} came "
                f"later than that, after up to {waits.longest} months. Leave it out.",
            )
        return stated

    recorded_window = recorded_figure(model, "data", "window") if model else None
    assumed = int(recorded_window or DEFAULT_PD_WINDOW)
    if not waits:
        return assumed
    is_longer = waits.longest > assumed
    is_shorter = waits.window and waits.longest < _CLEARLY_SHORTER * assumed
    if is_longer or is_shorter:
        table.runtime.notices.note(
            "window_from_default_dates", f"Outcomes are known after {waits.longest} months, as default_date shows."
        )
        return max(waits.longest, 0)
    return assumed


@dataclass(frozen=True)
class WalkPeriod:
    """One period: its own rows, and the earlier rows on which a model could have been fitted when it began."""

    label: str
    first_month: int
    """The period's first month, counted from the start of 1970."""
    holdout: Table
    development: Table


def walk_periods(table: Table, date: str, frequency: Frequency, window: int) -> list[WalkPeriod]:
    """Return the periods that have rows, in the order of time. A period begins on the first date that it has."""
    needs = Needs(text=[date])
    length = MONTHS_IN[frequency]
    first_days: dict[int, np.datetime64] = {}
    for day in sorted(table.sum(partial(_distinct_dates, date), needs)):
        first_days.setdefault(month_of(day) // length, np.datetime64(day))
    return [
        WalkPeriod(
            label=period_label(number, frequency),
            first_month=number * length,
            holdout=table.where(partial(_is_in_period, date, length, number), needs),
            development=table.where(partial(_is_known_by, date, window, first_day), needs),
        )
        for number, first_day in first_days.items()
    ]


def _distinct_dates(column: str, chunk: Chunk) -> set[Any]:
    return set(np.unique(chunk.required_dates(column)).tolist())


def _is_in_period(column: str, length: int, number: int, chunk: Chunk) -> Mask:
    return months_of(chunk.dates(column)) // length == number


def _is_known_by(column: str, window: int, day: np.datetime64, chunk: Chunk) -> Mask:
    """Mark the rows from before this day whose performance window has closed by then."""
    dates = chunk.dates(column)
    return (add_months(dates, window) <= day) & (dates < day)
