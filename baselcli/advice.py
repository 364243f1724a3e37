"""Making a message true for another command, when one command runs the job of another and passes its messages on."""

import re
from collections.abc import Collection
from functools import partial

_PLAIN_VALUE = r"(?!(?:it|them|too|instead)\b)[a-z]+(?=[,;:.)]|$)"
_TYPED_VALUE = r"[\w=*+%.,-]*[A-Z\d=_](?:[\w=*+%.,-]*[\w%+-])?"
_QUOTATION_OR_FLAG = re.compile(
    rf'`[^`]*`|"[^"]*"|(?<![\w-])(?P<flag>--[a-z][a-z0-9-]*)(?: (?!--)(?:{_TYPED_VALUE}|{_PLAIN_VALUE}))?'
)
"""A flag's value is a word that ends the clause, or one with a digit, a capital or a sign. Quotations are skipped."""


def naming_command(text: str, command: str, but_not: Collection[str] = ()) -> str:
    """Write each flag in a message together with its command, as in `fit-pd --wrong-sign remove`."""
    return _QUOTATION_OR_FLAG.sub(partial(_with_command, command, but_not), text)


def _with_command(command: str, but_not: Collection[str], match: re.Match[str]) -> str:
    stays = match["flag"] is None or match["flag"] in but_not
    return match[0] if stays else f"`{command} {match[0]}`"
