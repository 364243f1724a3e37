"""The options of `lifetime movement`."""

from baselcli.specs import Spec, Text, option
from baselcli.tables import TableInput


class MovementSpec(Spec):
    """The columns of the two books, and where the write-offs are."""

    id: Text | None = option(None, "Column of the loan, in every table. Default: id, account or the like.", "COL")
    stage: Text = option("stage", "Column of the stage: 1, 2 or 3, or blank throughout under CECL.", "COL")
    allowance: Text = option("allowance", "Column of the allowance.", "COL")
    balance: Text | None = option(None, "Column of the gross balance. Default: balance, if present.", "COL")
    write_offs: TableInput = option(
        None, "The write-offs between the two dates. A loan may have several rows.", "TABLE"
    )
    written_off: Text | None = option(
        None, "Column of the amount, in that table or else in CLOSING. Default: written_off.", "COL"
    )
