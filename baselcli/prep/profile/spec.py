"""The options of `prep profile`."""

from baselcli.specs import Names, Share, Spec, Text, option


class ProfileSpec(Spec):
    target: Text | None = option(
        None, "Add each column's correlation with this one, and for a default flag, information value.", "COL"
    )
    event: Text | None = option(
        None, "The target's value for a default. Default: 1, true or yes.", "VALUE", needs="target"
    )
    features: Names | None = option(None, "Columns to describe. Default: all.", "A,B")
    categorical: Names = option((), "Read these columns of numbers as categories.", "A,B")
    max_correlation: Share = option(0.8, "List the pairs that correlate more than this.", "R")
    section: Text | None = option(None, "For a panel: column of the region or segment.", "COL")
    period: Text | None = option(
        None, "For a panel: column of the period. Adds trends, and correlations by lag.", "COL"
    )
    lags: int = option(4, "For a panel: the longest lag.", "N", ge=0, le=120, needs="period")
