"""What shows only when a loan's rows are read together: which columns change over its life, and rows that cannot be.

On a large table this looks at every row of a sample of the loans, as such faults come from how the rows were made.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array
from baselcli.formulas.numerics.hashing import mix
from baselcli.sample import Exit, read_exits
from baselcli.tables import Chunk, Needs, Table, hash_text

_ROWS = 400_000
_SHARE_THAT_CHANGE = 0.05
"""Of the loans. Corrections to a fixed column stay below it."""


@dataclass(frozen=True)
class LoanRows:
    id: str
    age: str
    event: str

    def _read(self, step: int, numbers: Sequence[str], levels: Sequence[str], chunk: Chunk) -> list[Array]:
        loans = hash_text(chunk.required_identifiers(self.id))
        is_sampled = mix(loans) % np.uint64(step) == 0
        chunk = chunk.filter(is_sampled)
        labels = [chunk.identifiers(column) for column in levels]
        codes = [np.where(np.asarray(each.is_null()), np.nan, hash_text(each.fill_null(""))) for each in labels]
        keys = [loans[is_sampled], chunk.numbers(self.age), read_exits(chunk, self.event), chunk.positions]
        return [*keys, *map(chunk.numbers, numbers), *codes]

    def changing_columns(self, table: Table, numbers: Sequence[str], levels: Sequence[str]) -> list[str]:
        """Refuses a repeated period, and a row that follows the loan's ending at once."""
        task = partial(self._read, max(1, table.estimated_rows // _ROWS), numbers, levels)
        found = table.gather(task, Needs([self.age, self.event, *numbers], [self.id, *levels]), "Checking loans")
        order = np.lexsort((found[1], found[0]))
        loans, ages, events, positions, *columns = (each[order] for each in found)
        is_same_loan, steps = loans[1:] == loans[:-1], np.diff(ages)
        for is_wrong, problem in (
            (steps == 0, f"has the same {self.id} and {self.age} as {{}}. Keep one row a loan and period."),
            ((steps == 1) & (events[:-1] != Exit.OPEN), "goes on from the loan's ending at {}. No row may follow one."),
        ):
            if len(rows := np.flatnonzero(is_same_loan & is_wrong)):
                row = rows[np.argmin(positions[rows])]
                raise InputError(
                    f"{table.locate(positions[row + 1])} {problem.replace('{}', table.locate(positions[row]))} "
                    "`prep lifetime` builds such rows."
                )
        if len(loans) > 1 and not is_same_loan.any():
            table.runtime.warn(
                f"No {self.id} has more than one row, but each row is taken as one period at risk. If these are "
                "spells, build loan-month rows with `prep lifetime`."
            )
        followed = len(np.unique(loans[1:][is_same_loan]))
        return [
            name
            for name, values in zip([*numbers, *levels], columns, strict=True)
            if len(np.unique(loans[1:][is_same_loan & (np.abs(np.diff(values)) > 0)])) > _SHARE_THAT_CHANGE * followed
        ]
