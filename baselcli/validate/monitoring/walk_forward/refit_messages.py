"""Passing on what the refits say: each matter once, and with advice that the user of the walk can follow."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from baselcli.errors import listed
from baselcli.notices import Notice
from baselcli.specs import flag_name
from baselcli.tables import Reading, Resources
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec

_OWN_FLAGS = {flag_name(key) for spec in (WalkForwardSpec, Reading, Resources) for key in spec.model_fields}
_PLAIN_VALUE = r"(?!(?:it|them|too|instead)\b)[a-z]+(?=[,;:.)]|$)"
_TYPED_VALUE = r"[\w=*+%.,-]*[A-Z\d=_](?:[\w=*+%.,-]*[\w%+-])?"
_QUOTATION_OR_FLAG = re.compile(
    rf'`[^`]*`|"[^"]*"|(?<![\w-])(?P<flag>--[a-z][a-z0-9-]*)(?: (?!--)(?:{_TYPED_VALUE}|{_PLAIN_VALUE}))?'
)
"""A flag's value is a word that ends the clause, or one with a digit, a capital or a sign. Quotations are skipped."""


def naming_fit_command(text: str, fit_command: str) -> str:
    """Write each flag that only the fit has together with that command, as in `fit-pd --wrong-sign remove`."""
    return _QUOTATION_OR_FLAG.sub(partial(_with_command, fit_command), text)


def _with_command(command: str, match: re.Match[str]) -> str:
    stays = match["flag"] is None or match["flag"] in _OWN_FLAGS
    return match[0] if stays else f"`{command} {match[0]}`"


def refit_notices(by_period: Mapping[str, Sequence[Notice]], fit_command: str) -> Iterator[Notice]:
    """Yield the notices of each code for the last period that has it, and name the other periods that have it too."""
    periods_by_code: dict[str, dict[str, list[Notice]]] = {}
    for period, notices in by_period.items():
        for notice in notices:
            # An option that a model recorded is not one of this command, and its fit has named it already.
            if not notice.option:
                periods_by_code.setdefault(notice.code, {}).setdefault(period, []).append(notice)
    for periods in periods_by_code.values():
        *earlier, last = periods
        subject = f"{last} (likewise {listed(earlier, 4)})" if earlier else last
        text = " ".join(naming_fit_command(notice.text, fit_command) for notice in periods[last])
        yield replace(periods[last][0], text=text).about(subject)
