"""The options of `validate walk-forward`."""

from typing import Literal

from baselcli.model import ModelSource
from baselcli.sample import AnySampleSpec
from baselcli.specs import Text, option
from baselcli.tables import Frequency
from baselcli.validate.verdicts.level import LgdLevelSpec, PdLevelSpec


class WalkForwardSpec(PdLevelSpec, LgdLevelSpec, AnySampleSpec):
    """What is refitted, how often, and how long an outcome takes to be known."""

    date: Text = option(..., "Column of the as-of date, or for LGD of the default date.", "COL")
    model: ModelSource = option(None, "Refit the spec that this model was fitted with.", "MODEL")
    fit_spec: Text | None = option(
        None, "Refit this spec file of fit-pd or fit-lgd instead. --target alone refits with the defaults.", "FILE"
    )
    kind: Literal["pd", "lgd"] | None = option(None, "What is predicted. Default: by the model, or by the target.")
    window: int | None = option(
        None,
        "Months until an outcome is known. Default: as default_date shows, or the model's, or 12; for LGD, 24.",
        "MONTHS",
        ge=0,
        le=1200,
    )
    frequency: Frequency = option("year", "Length of a step.")
