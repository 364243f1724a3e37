"""How a loan's time at risk ends, as the column `event` holds it."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats
from baselcli.notices import Notice, note
from baselcli.sample.outcomes import DefaultFlag
from baselcli.tables import Chunk, Needs


class Exit(IntEnum):
    """The code of each way in which a period can end. A loan that is OPEN is still at risk, or is censored."""

    OPEN = 0
    DEFAULT = 1
    PREPAID = 2


def read_exits(chunk: Chunk, column: str) -> Floats:
    """Return each row's Exit code, and refuse any other value."""
    events = chunk.numbers(column)
    problem = "but an event is 0 (open), 1 (default) or 2 (prepaid). Recode it with `prep convert --derive`."
    is_unknown = (events != Exit.OPEN) & (events != Exit.DEFAULT) & (events != Exit.PREPAID)
    chunk.refuse(is_unknown, column, problem)
    return events


@dataclass(frozen=True)
class ExitFlag(DefaultFlag):
    """One kind of exit as the outcome of a binary model. A row that defaults is not at risk of prepaying."""

    exit: Exit

    @classmethod
    def of_default(cls, column: str) -> "ExitFlag":
        return cls(column, "1", Exit.DEFAULT)

    @classmethod
    def of_prepayment(cls, column: str) -> "ExitFlag":
        return cls(column, "2", Exit.PREPAID)

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, chunk: Chunk) -> Floats:
        events = read_exits(chunk, self.column)
        without_this_exit = np.where(events == Exit.DEFAULT, np.nan, 0.0)
        return np.where(events == self.exit, 1.0, without_this_exit)

    def skipped_note(self, rows: int) -> Notice:
        return note(
            "defaults_left_out_of_prepayment", f"Prepayment is fitted without the {counted(rows, 'row')} that default."
        )
