"""The check that a scenario moves the allowance the way that its name says."""

import re
from collections.abc import Mapping

from baselcli.errors import listed
from baselcli.notices import Notice, warning

_BASE = re.compile(r"base(line|case)?|central|neutral|core")
_BETTER = re.compile(r"up(side|turn)?|good|better|best|optimistic|positive|favou?rable|benign|boom|recovery|growth")
_WORSE = re.compile(
    r"down(side|turn)?|bad|worse|worst|pessimistic|negative|adverse|severe|stress(ed)?|recession|crisis"
)
_ROUNDING = 1e-9


def direction_warnings(allowances: Mapping[str, float], base: str | None = None) -> list[Notice]:
    """Warn of scenarios that lower the loss, unless their names say that they are better, and of the reverse.

    `base` is the scenario that the others change, if there is one. Otherwise the base case is known by its name.
    Without any, a scenario that is called worse is compared with those that are called better.
    """
    worse = [name for name in allowances if _is_called(_WORSE, name)]
    better = [name for name in allowances if _is_called(_BETTER, name) and name not in worse]
    bases = [name for name in allowances if _is_called(_BASE, name) and name not in (*worse, *better)]
    base = bases[0] if bases else base
    if base is None:
        lowered = [(name, other) for name in worse for other in better]
    else:
        lowered = [(base, name) if name in better else (name, base) for name in allowances if name != base]
    findings = [
        f"in {name} ({allowances[name]:,.2f}) than in {other} ({allowances[other]:,.2f})"
        for name, other in lowered
        if allowances[name] < allowances[other] - _ROUNDING * abs(allowances[other])
    ]
    if not findings:
        return []
    text = (
        f"The allowance is lower {listed(findings)}. Check the scenarios' direction, and the models' signs. "
        "A scenario that is meant to be better than the base case needs a name such as upside."
    )
    return [warning("stress_lowers_losses", text)]


def _is_called(pattern: re.Pattern[str], name: str) -> bool:
    return any(map(pattern.fullmatch, re.findall(r"[a-z]+", name.lower())))
