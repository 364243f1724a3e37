"""The options of `prep panel`."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from baselcli.history import HistorySpec
from baselcli.scenario import JOINS, SeriesSpec
from baselcli.specs import Names, Pairs, Text, option
from baselcli.tables import Frequency, TableInput


class PanelSpec(SeriesSpec, HistorySpec):
    section: Text | None = option(
        None, "Column of the region or segment, in the history or in --join. Default: the whole book as one.", "COL"
    )
    frequency: Frequency = option("quarter", "Length of a period.")
    basis: Literal["flow", "stock"] = option("flow", "Count new defaults, or all accounts that are in default.")
    mean: Names = option((), "Columns to average.", "A,B")
    share: Annotated[dict[str, Text], Pairs] = option(
        {}, "Add the share of accounts that meet a condition. May repeat.", "NAME=SQL"
    )
    join: TableInput = JOINS.option(
        None, "Look-up table that gives the region, such as from postcode to city.", "TABLE"
    )
    on: Names = JOINS.option((), "Key columns of the look-up, in both tables.", "COL")

    @model_validator(mode="after")
    def _check_join(self) -> Self:
        if (self.join is None) != (not self.on):
            raise ValueError("--join and --on go together")
        if self.on and not self.section:
            raise ValueError("--join looks up the region or segment, so it needs --section COL")
        return self
