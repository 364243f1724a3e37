"""The probability of each scenario."""

from collections.abc import Sequence

from baselcli.allowance.spec import EclSpec
from baselcli.errors import InputError, listed, quoted
from baselcli.ratings import UNNAMED_SCENARIO
from baselcli.tables import level_key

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
            raise InputError(
                f"The scenario {quoted(name)} has no weight. Give each of {listed(names.values())} its "
                f"probability, as in --scenario-weight {name}=0.5; 0 leaves one out of the allowance."
            )
    total = sum(spec.scenario_weight.values())
    if abs(total - 1) > _ROUNDING:
        raise InputError(f"The weights of the scenarios sum to {total:.7g}, not 1. Change --scenario-weight.")
    return dict(spec.scenario_weight)
