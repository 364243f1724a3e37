"""The options of `capital`."""

from baselcli.model import LINE
from baselcli.regulatory_capital.irb.spec import IrbSpec
from baselcli.specs import Names, Text, option


class CapitalSpec(IrbSpec):
    """The IRB options, and the columns of the PD, the LGD and the exposure."""

    pd: Text = option("predicted_pd", "Column of the PD, or one number for all.", "COL|X")
    lgd: Text = option("predicted_lgd", "Column of the LGD, which should be a downturn LGD, or one number.", "COL|X")
    ead: Text = option("ead", "Column of the exposure at default; predicted_ead if there is none.", "COL")
    drawn: Text | None = LINE.option(
        None, "Column of the drawn amount, for the EAD floor. For a model's EAD, by default drawn or balance.", "COL"
    )
    limit: Text | None = LINE.option(None, "Column of the credit limit, for the EAD floor. Default: limit.", "COL")
    grade: Text | None = option(None, "Column of the grade, for totals. Default: grade, if there is one.", "COL")
    keep: Names | None = option(None, "Input columns to carry into the output. Default: all.", "A,B")
