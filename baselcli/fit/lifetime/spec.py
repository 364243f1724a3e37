"""The options of `lifetime fit`."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import model_validator

from baselcli.fit.spec import FEATURES, SELECTION, RegressionSpec
from baselcli.formulas.links import Link
from baselcli.specs import Commas, Names, Text, Topic, option
from baselcli.tables import Frequency

HAZARD = Topic("The hazard")
AgeForm = Literal["bands", "linear", "log", "square", "none"]


class FitHazardSpec(RegressionSpec):
    """The options of a lifetime model: the columns of the panel, the form of age, and the model of prepayment."""

    id: Text = option(..., "Column of the loan.", "COL")
    age: Text = option(..., "Column of the loan's age in periods: 1 for the first after origination.", "COL")
    event: Text = option("event", "Column of the period's ending: 0 open, 1 default, 2 prepaid.", "COL")
    target: Text = option("event", "Set from --event.", flag=False)
    cluster: Text | None = option(
        None, "Column by which errors are clustered, such as the period; or none. Default: the loan.", "COL"
    )
    features: Names | None = FEATURES.option(
        None, "Loan and economic columns. Default: all but identifiers, dates, vintages and arrears.", "A,B"
    )
    select: Literal["stepwise", "forward", "backward", "none"] | None = SELECTION.option(  # type: ignore[assignment]
        None, "stepwise, forward, backward or none. Default: none with --features, and otherwise stepwise.", "METHOD"
    )
    link: Link = HAZARD.option("logit", "From the terms to a period's chance.")
    age_form: Annotated[tuple[AgeForm, ...], Commas] = HAZARD.option(
        ("bands",), "How age enters: bands, linear, log, square or none. linear,log can rise and then fall.", "A,B"
    )
    age_edges: Annotated[tuple[float, ...], Commas] = HAZARD.option(
        (), "The first age of each band after the first. Default: round ages, with enough events between.", "X,Y"
    )
    frequency: Frequency = HAZARD.option("month", "Length of a row's period, where no column of dates shows it.")
    prepayment_features: Names | None = HAZARD.option(
        None, "Columns for the model of prepayment, or none for age alone. Default: those of default.", "A,B"
    )
    censor_prepayment: bool = HAZARD.option(False, "Fit no model of prepayment, so that `ecl` takes it from cpr.")

    @model_validator(mode="after")
    def _flags_agree(self) -> Self:
        if "target" in self.model_fields_set:
            raise ValueError("Name the column of endings with `event`, not `target`")
        if not self.age_form or ("none" in self.age_form and len(self.age_form) > 1):
            raise ValueError("--age-form takes none alone, or some of bands, linear, log and square")
        if self.age_edges and "bands" not in self.age_form:
            raise ValueError("--age-edges needs --age-form bands")
        if any(low >= high for low, high in pairwise(self.age_edges)):
            raise ValueError("--age-edges must rise")
        if self.censor_prepayment and self.prepayment_features is not None:
            raise ValueError("--prepayment-features has no effect with --censor-prepayment")
        return self
