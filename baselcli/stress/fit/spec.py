"""The options of `stress fit`."""

from typing import Literal, Self

from baselcli.fit import Signs
from baselcli.model import RateBasis, StressLink
from baselcli.specs import Names, Rate, Spec, Text, Topic, option
from baselcli.stress.rate_checks import basis_of
from baselcli.tables import Frequency, Table

TARGET = Topic("The target")
CHECKS = Topic("Checks")


class StressFitSpec(Spec):
    section: Text | None = option(None, "Column of the region or segment. Default: the table is one series.", "COL")
    period: Text = option(..., "Column of the period.", "COL")
    target: Text = option(..., "Column to explain: a default rate, an average balance or an LGD.", "COL")
    features: Names = option(
        ...,
        "Drivers. X_lag2 is X two periods earlier, and the target's own lag is allowed. X_change4 and X_growth4 are "
        "X's change and growth over four periods, and may take a lag too.",
        "A,B_lag1",
        min_length=1,
    )
    link: StressLink = TARGET.option(
        "identity", "The paper's is identity. For a rate, fractional stays in range, keeps the mean and takes zeros."
    )
    weight: Text | None = TARGET.option(None, "Column of each row's exposure, such as accounts.", "COL")
    unit: Literal["fraction", "percent"] = TARGET.option("fraction", "The unit of a rate target.")
    basis: RateBasis | None = TARGET.option(
        None, "Whether a rate counts new defaults or all that are in default. Default: the panel's, or flow."
    )
    zero_rate: Rate | None = TARGET.option(
        None, "Stands in for 0 under log and logit. Default: half the least value above 0.", "X", gt=0
    )
    sign: Signs = CHECKS.option({}, "Expected sign of a driver. May repeat.", "COL=+")
    vary: Names = option((), "Drivers whose slope differs by --section, or by --segment.", "A,B")
    segment: Text | None = option(None, "Column that groups the regions for --vary.", "COL")
    back_test: int = CHECKS.option(0, "Also refit without the last N periods, and forecast them.", "N", ge=0)
    error_lags: int | None = CHECKS.option(
        None, "Lags of the Driscoll-Kraay errors. Default: 3 for 28 to 99 periods, by Newey and West's rule.", "N", ge=0
    )
    frequency: Frequency | None = option(None, "Length of a period. Default: from the periods.")

    @property
    def whole(self) -> float:
        """The number that stands for 100% in the target's unit."""
        return 100.0 if self.unit == "percent" else 1.0

    def resolved(self, table: Table) -> Self:
        """Return the spec with the table's spelling of its columns, and with the table's basis unless one is given."""
        keys = ("section", "period", "target", "weight")
        columns = {key: table.optional_column(getattr(self, key), f"--{key}") for key in keys}
        basis = self.basis or basis_of(table) or "flow"
        return self.model_copy(update=columns | {"basis": basis})
