"""The one exception that users meet, and the phrases that its messages share."""

from collections.abc import Iterable


class InputError(Exception):
    """Bad usage or bad input. The message names the cause and the remedy; the command line exits with 2."""


def quoted(value: object, limit: int = 60) -> str:
    """Return a user's value as a message shows it: in quotes, on one line, and cut short if it is long."""
    text = str(value)
    text = text if len(text) <= limit else text[:limit] + "…"
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'


def listed(names: Iterable[object], limit: int = 12) -> str:
    """Join names with commas, as in `a, b, c and 4 more`."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - limit} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest


def counted(count: float, noun: str) -> str:
    """Return a count with its noun, as in `1 row` or `1,200 rows`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or else lists them all."""
    from difflib import get_close_matches

    by_case = {option.lower(): option for option in known}
    if close := get_close_matches(name.lower(), by_case, n=1):
        return f"Did you mean {quoted(by_case[close[0]])}?"
    return f"Choose from: {listed(by_case.values(), 30)}."
