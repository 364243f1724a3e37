"""The options of `lifetime matrix`."""

from typing import Self

from pydantic import model_validator

from baselcli.formulas.transitions import Repair
from baselcli.ratings import ScaleSpec, ShiftSpec
from baselcli.specs import Text, Topic, flag_name, option
from baselcli.tables import Frequency

HISTORY = Topic("A history of grades")


class MatrixSpec(ShiftSpec, ScaleSpec):
    """The periods of the curves and, for a matrix that is estimated, the columns of the history."""

    horizon: int = option(10, "Periods to write; with --step, so many steps.", "N", ge=1, le=1200)
    frequency: Frequency | None = option(
        None, "Length of the matrix's period. Default: as the dates are spaced; for a published matrix, a year."
    )
    step: Frequency | None = option(None, "Write shorter periods, from the matrix's generator.")
    repair: Repair = option("diagonal", "With --step: what makes up for negative rates in the generator.", needs="step")
    id: Text | None = HISTORY.option(None, "Column of the account. Without it, the table is a published matrix.", "COL")
    period: Text = HISTORY.option("period", "Column of the date, or of the period's number.", "COL")
    grade: Text = HISTORY.option("grade", "Column of the grade.", "COL")
    defaulted: Text | None = HISTORY.option(
        None, "Column that flags a default since the period before, even if it has cured.", "COL"
    )
    keep_cures: bool = HISTORY.option(False, "Follow accounts out of default. The PDs are still of a first default.")

    @model_validator(mode="after")
    def _history_needs_id(self) -> Self:
        history_options = sorted(self.model_fields_set & {"period", "grade", "defaulted", "keep_cures"})
        if history_options and not self.id:
            raise ValueError(f"{flag_name(history_options[0])} is for a history of grades, which needs --id COL")
        return self
