"""The options of `prep ccf`."""

from typing import Literal

from baselcli.history import HistorySpec
from baselcli.specs import Text, option


class CcfSpec(HistorySpec):
    drawn: Text | None = option(None, "Column of the drawn amount. Default: drawn, or else --balance.", "COL")
    limit: Text = option("limit", "Column of the credit limit.", "COL")
    horizon: int = option(12, "The reference month is this many months before the default.", "MONTHS", ge=1, le=1200)
    exact_horizon: bool = option(False, "Leave out young accounts, and those whose reference month is missing.")
    zero_balance: Literal["written-off", "repaid"] | None = option(
        None,
        "What a balance of 0 at default means; written-off takes the month before. "
        "Default: written-off where a status or a code marks the default.",
    )
