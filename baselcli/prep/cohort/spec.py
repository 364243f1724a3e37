"""The options of `prep cohort`."""

from baselcli.history import HistorySpec
from baselcli.specs import Names, Text, option


class CohortSpec(HistorySpec):
    balance: Text = option("balance", "Column of the outstanding balance, for --past-due.", "COL", needs="past_due")
    as_of: Names = option(..., "Month of the cohort, or several.", "2019-12", min_length=1)
    every: int | None = option(None, "Repeat every N months from --as-of, while the file covers the window.", "N", ge=1)
    window: int = option(12, "Months after the as-of month in which a default counts.", "MONTHS", ge=1, le=1200)
    lookback: int = option(
        0, "Add times_30, times_60 and worst_dpd over this many months, up to the as-of month.", "MONTHS", ge=0, le=1200
    )
