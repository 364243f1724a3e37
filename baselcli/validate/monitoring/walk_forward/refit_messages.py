"""Passing on what the refits say: each matter once, and with advice that the user of the walk can follow."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from baselcli.advice import naming_command
from baselcli.errors import listed
from baselcli.notices import Notice, note
from baselcli.specs import flag_name
from baselcli.tables import Reading, Resources
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec

_OWN_FLAGS = {flag_name(key) for spec in (WalkForwardSpec, Reading, Resources) for key in spec.model_fields}


def naming_fit_command(text: str, fit_command: str) -> str:
    """Write each flag that only the fit has together with that command, as in `fit-pd --wrong-sign remove`."""
    return naming_command(text, fit_command, but_not=_OWN_FLAGS)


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
        notice = replace(periods[last][0], text=text)
        if notice.code == "outside_development_range":
            # A refit knows only the early years, so later ones often lie beyond its range. The user cannot mend that.
            notice = note("refit_extrapolates", text)
        yield notice.about(subject)
