"""The probability of each scenario."""

from collections.abc import Iterable, Sequence

from baselcli.allowance.spec import EclSpec
from baselcli.errors import InputError, listed, quoted
from baselcli.ratings import UNNAMED_SCENARIO
from baselcli.tables import level_key, name_key

DEFAULT_SCENARIO = "base"
"""The name of the one scenario, if nothing names it."""
_ROUNDING = 1e-6


def scenario_weights(spec: EclSpec, curve_scenarios: Sequence[str]) -> dict[str, float]:
    """Return the weights by name. Every scenario of --scenario or of the curves needs one, unless it is alone."""
    names = {level_key(name): name for name in (*spec.scenario, *curve_scenarios) if name != UNNAMED_SCENARIO}
    if not spec.scenario_weight and len(names) < 2:
        only_name = next(iter(names.values()), DEFAULT_SCENARIO)
        return {only_name: 1.0}
    weighted_keys = {level_key(name) for name in spec.scenario_weight}
    if len(weighted_keys) < len(spec.scenario_weight):
        raise InputError("--scenario-weight names a scenario twice.")
    for key, name in names.items():
        if key not in weighted_keys:
            raise _no_weight(name, names.values())
    total = sum(spec.scenario_weight.values())
    if abs(total - 1) > _ROUNDING:
        raise InputError(f"The weights of the scenarios sum to {total:.7g}, not 1. Change --scenario-weight.")
    return dict(spec.scenario_weight)


def check_all_paths_are_weighted(table_scenarios: Sequence[str], weighted: Sequence[str]) -> None:
    """Refuse a scenario of --paths that has no weight. A weight names one in full, or by some words of its name."""
    covered = set()
    for name in weighted:
        exact = [scenario for scenario in table_scenarios if name_key(scenario) == name_key(name)]
        matching = exact or [scenario for scenario in table_scenarios if name.lower() in scenario.lower()]
        if not matching:
            return  # Reading the paths then refuses the name, which is more likely misspelt than another is left out.
        covered.update(matching)
    for scenario in table_scenarios:
        if scenario not in covered:
            raise _no_weight(scenario, table_scenarios)


def _no_weight(scenario: str, scenarios: Iterable[str]) -> InputError:
    example = f'"{scenario}=0.5"' if " " in scenario else f"{scenario}=0.5"
    return InputError(
        f"The scenario {quoted(scenario)} has no weight. Give each of {listed(scenarios)} its probability, as in "
        f"--scenario-weight {example}; 0 leaves one out of the allowance."
    )
