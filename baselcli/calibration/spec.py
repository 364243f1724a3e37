"""The options of `calibrate`."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from baselcli.formulas.irb_parameters import MAX_LGD
from baselcli.model import LINE, CreditLineSpec
from baselcli.sample import AnySampleSpec, LossSpec
from baselcli.specs import CommaPairs, Probability, Rate, Share, Spec, Text, Topic, flag_name
from baselcli.tables import Frequency, TableInput

LEVEL = Topic("Long-run level")
MARGIN = Topic("Margin of conservatism")
GRADES = Topic("Grades of a PD model")
DOWNTURN = Topic("Downturn")


class LongRunSpec(Spec):
    """The options that set the long-run level of a PD or an LGD model."""

    long_run: Text | None = LEVEL.option(
        None,
        "Column of the cohort's date: move the mean PD to the simple mean of the cohorts' default rates. For LGD "
        "and EAD, column of the default date, to tabulate the years; by default, default_date if there is one.",
        "DATECOL",
    )
    frequency: Frequency = LEVEL.option("month", "For PD: the dates that make one cohort.", needs="long_run")
    mean_pd: Probability | None = LEVEL.option(None, "Or move the mean PD to this rate.", "PD")
    non_default_share: Rate | None = LEVEL.option(
        None, "Undo an unweighted fit on a sample that kept this share of non-defaults.", "SHARE", gt=0, le=1
    )
    mean_lgd: Rate | None = LEVEL.option(
        None, "Long-run LGD. Default: the mean of the target, each default counting once.", "LGD", gt=0, lt=MAX_LGD
    )


class MarginSpec(Spec):
    """The options that set the margin of conservatism, and the floor of a PD."""

    moc_confidence: Probability | None = MARGIN.option(
        None, "Size part C of the margin so that it covers the estimation error with this confidence.", "P"
    )
    moc_a: Rate | None = MARGIN.option(
        None, "Part A, for faults in data or method: 0.1 adds a tenth.", "X", ge=0, le=10
    )
    moc_b: Rate | None = MARGIN.option(None, "Part B, for changes in lending or the environment.", "X", ge=0, le=10)
    margin: Rate | None = MARGIN.option(
        None, "Or the whole margin: 0.1 raises every PD, LGD or CCF by a tenth.", "X", ge=0, le=10
    )
    pd_floor: Share | None = MARGIN.option(None, "Least PD, such as 0.0005.", "PD")


class GradesSpec(Spec):
    """The options that give a PD model its master scale."""

    master_scale: TableInput = GRADES.option(
        None, "Table of each grade, its pd, and its lower or upper bound.", "TABLE"
    )
    grades: int | None = GRADES.option(
        None, "Or build a master scale of up to this many grades, with rising default rates.", "N", ge=2, le=30
    )
    min_grade_share: Share = GRADES.option(0.02, "Least share of rows in a built grade.", "SHARE")
    low_default: int | None = GRADES.option(
        None, "Raise a grade with at most this many defaults to its Pluto-Tasche PD.", "N", ge=0
    )
    confidence: Probability = GRADES.option(0.9, "Confidence of the Pluto-Tasche PDs.", "P")
    rho: Rate = GRADES.option(0.0, "Asset correlation of the Pluto-Tasche PDs. Default: 0.", "R", ge=0, lt=1)


class DownturnSpec(Spec):
    """The options that set a downturn LGD. An EAD model takes `downturn_when` too."""

    downturn_when: Text | None = DOWNTURN.option(
        None, "Take the stressed LGD or CCF from the defaults that meet this SQL condition.", "SQL"
    )
    stressed_lgd: Rate | None = DOWNTURN.option(None, "Or the mean LGD in a downturn.", "LGD", gt=0, lt=MAX_LGD)
    downturn_method: Literal["scale", "add-on"] = DOWNTURN.option(
        "scale", "Reach that mean by multiplying each LGD, or by adding the same amount to each."
    )
    downturn_value: Annotated[dict[str, Rate], CommaPairs] = DOWNTURN.option(
        {}, "Hold a cyclical driver at this value in the downturn LGD. May repeat.", "COL=X"
    )
    ead: Text | None = DOWNTURN.option(
        None, "Column of the exposure, to rank the years for the reference value. Default: ead, if there is one.", "COL"
    )


class CcfLevelSpec(CreditLineSpec):
    """The options that set the long-run and the stressed conversion factor of an EAD model."""

    mean_ccf: Rate | None = LINE.option(
        None,
        "Long-run conversion factor. Default: the total drawdown over the total undrawn amount.",
        "CCF",
        gt=0,
        le=2,
    )
    stressed_ccf: Rate | None = LINE.option(None, "That factor in a downturn.", "CCF", gt=0, le=2)


# These are the options that only some kinds of model take.
EAD_KEYS = ("downturn_when", *CcfLevelSpec.model_fields)
PD_KEYS = ("mean_pd", "non_default_share", "frequency", "pd_floor", "event", *GradesSpec.model_fields)
LGD_KEYS = ("mean_lgd", *DownturnSpec.model_fields, *LossSpec.model_fields)

_EXCLUSIVE_PAIRS = (
    ("mean_pd", "long_run"),
    ("grades", "master_scale"),
    ("downturn_when", "stressed_lgd"),
    ("downturn_when", "stressed_ccf"),
    *(("margin", part) for part in ("moc_a", "moc_b", "moc_confidence")),
)


class CalibrateSpec(CcfLevelSpec, DownturnSpec, GradesSpec, MarginSpec, LongRunSpec, AnySampleSpec):
    """All the options of `calibrate`."""

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        for first, second in _EXCLUSIVE_PAIRS:
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise ValueError(f"Give only one of {flag_name(first)} and {flag_name(second)}")
        if self.downturn_method == "add-on" and self.downturn_when is None and self.stressed_lgd is None:
            raise ValueError("--downturn-method add-on needs a mean to reach: --downturn-when or --stressed-lgd")
        if self.moc_confidence is not None and self.moc_confidence <= 0.5:
            raise ValueError("--moc-confidence must be above 0.5, as in 0.9, to give a margin above 0")
        if self.pd_floor == 1:
            raise ValueError("--pd-floor 1 would put every loan in default. Write 1% as 0.01 or as 1%")
        return self
