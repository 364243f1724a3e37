"""The options of `lifetime curves`."""

from baselcli.specs import Probability, Spec, Text, option


class CurvesSpec(Spec):
    """The columns that say when each loan is seen and how it ends, and how the curves are estimated."""

    by: Text | None = option(None, "Column of the vintage or segment: a curve for each.", "COL")
    entry: Text | None = option(None, "Column of the age at which a loan is first seen. Default: entry.", "COL")
    exit: Text | None = option(None, "Column of the age at which it ends, or is last seen. Default: exit.", "COL")
    age: Text | None = option(None, "Instead, for a row a loan and period: column of the age. Default: age.", "COL")
    event: Text = option("event", "Column of the ending: 0 open, 1 default, 2 prepaid.", "COL")
    weight: Text | None = option(None, "Column of weights; 2 counts a row twice.", "COL")
    from_age: int = option(0, "Follow the loans that reach this age, to pass over a thin start.", "N", ge=0)
    censor_prepayment: bool = option(
        False, "Kaplan-Meier: the PD if no loan could prepay. It overstates the share that defaults."
    )
    confidence: Probability = option(0.95, "Level of the intervals.", "P")
