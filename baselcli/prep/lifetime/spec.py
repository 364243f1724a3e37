"""The options of `prep lifetime`."""

from typing import Self

from pydantic import model_validator

from baselcli.history import HistorySpec
from baselcli.scenario import JOINS, SeriesSpec
from baselcli.specs import Names, Text, Topic, option

LIFE = Topic("A loan's life")


class LifetimeRowsSpec(SeriesSpec, HistorySpec):
    spells: bool = option(False, "Write one row a loan, with entry, exit and event, for `lifetime curves`.")
    book: Text | None = option(None, "Write the loans of this month, with age, dpd and defaulted, for `ecl`.", "MONTH")
    keep: Names | None = option(None, "Input columns to carry into the output, besides --id. Default: all.", "A,B")
    age: Text | None = LIFE.option(
        None, "Column of the months since origination. Default: age, if there is one.", "COL"
    )
    opened: Text | None = LIFE.option(None, "Instead of --age: column of the date of origination.", "COL")
    months_left: Text | None = LIFE.option(
        None,
        "Column of the months to maturity. A loan that leaves at maturity has not prepaid.",
        "COL",
        not_with="book",
    )
    zero_is_repaid: bool = LIFE.option(False, "A loan is repaid when its balance goes to 0 for good, if rows go on.")
    repeat_defaults: bool = LIFE.option(
        False, "A loan that cures is at risk again. Default: only until its first.", not_with="book"
    )
    section: Text | None = JOINS.option(
        None, "Column of the region, if the series differ by region.", "COL", needs="series"
    )

    @model_validator(mode="after")
    def _check_alternatives(self) -> Self:
        if self.age and self.opened:
            raise ValueError("Give --age or --opened, not both")
        if self.spells and (self.book or self.series):
            raise ValueError("--spells has no calendar months, so it takes neither --book nor --series")
        return self
