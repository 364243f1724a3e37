"""The options of `prep workout`."""

from baselcli.specs import Names, Rate, Spec, Text, Topic, option
from baselcli.tables import TableInput

DEFAULTS = Topic("Columns of the defaults")
LEDGER = Topic("Columns of the cash flows")


class WorkoutSpec(Spec):
    cashflows: TableInput = option(..., "Table of dated recoveries and costs.", "TABLE")
    id: Text = option(..., "Column of the loan, in both tables. A flow goes to the loan's latest default.", "COL")
    rate: Rate | Text = option(
        0.0,
        "Yearly discount rate, such as 0.1, or a column of the defaults. Default: 0.",
        "X|COL",
        union_mode="left_to_right",
    )
    cutoff: int = option(24, "Months after the default in which cash flows count.", "MONTHS", ge=0, le=1200)
    as_of: Text | None = option(
        None, "The date up to which the ledger is complete. Default: the latest in the files.", "DATE"
    )
    merge_within: int | None = option(
        None, "A default less than this long after the loan's cure is part of the earlier one.", "MONTHS", ge=1, le=1200
    )
    project_open: bool = option(
        False, "Add projected_lgd, in which open workouts go on to recover as others did from the same age."
    )
    drawings_in_ead: bool = option(False, "Divide the loss by the exposure plus the drawings after default.")
    floor_at_zero: bool = option(False, "Hold LGDs to 0 or more.", not_with="clip")
    clip: bool = option(False, "Hold LGDs to 0..1.")
    default_date: Text = DEFAULTS.option("default_date", "The date of the default.", "COL")
    ead: Text = DEFAULTS.option("ead", "The exposure at default.", "COL")
    closed: Text | None = DEFAULTS.option(None, "The date on which a workout was closed before the cutoff.", "COL")
    cured: Text | None = DEFAULTS.option(
        None, "The date of the return to performing. Default: cure_date, with cure_balance, if both exist.", "COL"
    )
    cure_balance: Text | None = DEFAULTS.option(
        None, "The balance at the --cured date. Default: the exposure less recoveries so far.", "COL"
    )
    date: Text = LEDGER.option("date", "The date or month of a flow.", "COL")
    recovery: Names = LEDGER.option(("recovery",), "The amounts recovered. Blank amounts are 0.", "A,B", min_length=1)
    cost: Names = LEDGER.option(("cost",), "The costs of the workout, which may be absent.", "A,B")
    drawing: Names = LEDGER.option((), "The amounts lent after the default.", "A,B")
