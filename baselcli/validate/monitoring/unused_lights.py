"""Naming the thresholds of --light that belong to a figure which a command does not judge."""

from dataclasses import replace

from baselcli.errors import listed
from baselcli.notices import Notice
from baselcli.specs import unused_option
from baselcli.validate.verdicts.lights import LightsSpec, LitFigure


def unused_light_warnings(spec: LightsSpec, *judged: LitFigure) -> list[Notice]:
    """Return a warning if --light sets the thresholds of any figure but the `judged` ones."""
    unused = [name for name in spec.light if name not in judged]
    if not unused:
        return []
    text = f"--light for {listed(unused)} has no effect here, as only {listed(judged)} can get a light."
    return [replace(unused_option("light", ""), text=text)]
