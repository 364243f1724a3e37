"""Deciding which labels of a target column mean default."""

import csv
from collections.abc import Iterable
from typing import NamedTuple

from baselcli.errors import InputError, listed, quoted
from baselcli.notices import Notice, note, warning
from baselcli.tables.cells.labels import level_key

MAX_STATUSES = 100
_TRUE_WORDS = {"1", "true", "yes", "y", "t"}
_FALSE_WORDS = {"0", "false", "no", "n", "f"}
_KEY_SEPARATOR = "\x1f"


class DefaultEvent(NamedTuple):
    """The labels that mean default, and what the user should know about that choice."""

    key: str
    """This joins the level keys of those labels, in the form that `is_event` takes."""
    notices: list[Notice]


def is_event(label: str, key: str) -> bool:
    """Say whether a label means default. `key` comes from `Table.event`."""
    return level_key(label) in key.split(_KEY_SEPARATOR)


def find_event(labels: Iterable[str], event: str | None, subject: str) -> DefaultEvent:
    """Match --event to a target's labels. `event` is one of two labels, or a list of statuses with commas.

    `subject` introduces the target in a message, as in `loans.csv: column "bad"`.
    """
    spellings = {level_key(label): label for label in sorted(labels)}
    if event is not None and "," in event and level_key(event) not in spellings:
        return _listed_statuses(spellings, event, subject)
    return DefaultEvent(_binary_event(spellings, event, subject), [])


def flag_event(labels: Iterable[str], subject: str) -> str:
    """Return the key of the label that means yes, in a column of flags. Unlike a target, it cannot have an --event."""
    spellings = {level_key(label): label for label in sorted(labels)}
    if not _is_boolean(set(spellings)):
        raise InputError(
            f"{subject} holds {listed(map(quoted, spellings.values()), 6)}, but a flag holds 1 and 0, true and false, "
            "or yes and no. Recode it with `prep convert --derive`."
        )
    return next(iter(spellings.keys() & _TRUE_WORDS), "1")


def _is_boolean(keys: set[str]) -> bool:
    true_keys = keys & _TRUE_WORDS
    false_keys = keys & _FALSE_WORDS
    return keys == true_keys | false_keys and len(true_keys) <= 1 and len(false_keys) <= 1


def _binary_event(spellings: dict[str, str], event: str | None, subject: str) -> str:
    """Return the key of the label that means default, for a target that must have at most two labels."""
    keys = set(spellings)
    shown = listed(map(quoted, spellings.values()), 6)
    if len(keys) > 2:
        raise InputError(
            f"{subject} holds {shown}, but a target has two values. Fix the cells, pass --na VALUE, "
            "or list the statuses that are a default, as in --event 'A,B' or, for one, --event 'A,'."
        )
    true_keys = keys & _TRUE_WORDS
    false_keys = keys & _FALSE_WORDS
    is_boolean = _is_boolean(keys)
    if event is None:
        if not is_boolean:
            raise InputError(f"{subject} holds {shown}. Say which one is a default with --event VALUE.")
        return next(iter(true_keys), "1")
    wanted = level_key(event)
    if is_boolean and wanted in _TRUE_WORDS:
        return next(iter(true_keys), wanted)
    if is_boolean and wanted in _FALSE_WORDS:
        return next(iter(false_keys), wanted)
    if wanted not in keys and len(keys) == 2:
        raise InputError(f"{subject} holds {shown}, and never {quoted(event)}. Check --event.")
    return wanted


def _listed_statuses(spellings: dict[str, str], event: str, subject: str) -> DefaultEvent:
    """Take `event` as a list of the statuses that mean default. All other statuses are non-defaults."""
    if len(spellings) > MAX_STATUSES:
        raise InputError(f"{subject} has more than {MAX_STATUSES} values, so it is no status. Check --target.")
    statuses = next(csv.reader([" ".join(event.splitlines())], skipinitialspace=True))
    wanted = {level_key(status): status.strip() for status in statuses if status.strip()}
    absent = listed(quoted(status) for key, status in wanted.items() if key not in spellings)
    others = [quoted(label) for key, label in spellings.items() if key not in wanted]
    if len(others) == len(spellings) > 1:
        raise InputError(f"{subject} holds {listed(others, 6)}, and never {absent or quoted(event)}. Check --event.")
    notices = []
    if len(others) > 1:
        notices.append(note("non_default_statuses", f"{subject}: these count as non-defaults: {listed(others, 20)}."))
    if absent:
        notices.append(
            warning("absent_event_status", f"{subject} never holds {absent}. Check the spelling in --event.")
        )
    return DefaultEvent(_KEY_SEPARATOR.join(sorted(wanted)), notices)
