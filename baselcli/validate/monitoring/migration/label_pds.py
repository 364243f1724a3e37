"""The mean PD of each label of a grade column, which tells the order of the grades and the grade of default."""

from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.book import Concept
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.tables import Chunk, Needs, Segments, Table
from baselcli.validate.monitoring.migration.moves import GradeLabels

_PD = Concept("the PD", ("grade_pd", "pd", "predicted_pd"))


class LabelPds(NamedTuple):
    """The mean PD of each label that has one, over both tables, and the column that they come from."""

    column: str
    means: dict[str, float]

    @property
    def of_default(self) -> list[str]:
        """The labels with a PD of 1."""
        return [label for label, pd in self.means.items() if pd == 1]

    def best_first(self, grades: list[str]) -> list[str] | None:
        """Return the grades by rising PD, or None unless each has a PD of its own."""
        if len({self.means[grade] for grade in grades if grade in self.means}) < len(grades):
            return None
        return sorted(grades, key=self.means.__getitem__)

    def fall_along(self, grades: list[str]) -> bool:
        """Say whether the PD falls from each of these grades to the next."""
        pds = [self.means[grade] for grade in grades if grade in self.means]
        return len(pds) > 1 and bool((np.diff(pds) < 0).all())


def label_pds(base: Table, current: Table, labels: GradeLabels) -> LabelPds:
    """Read the PDs that stand beside the grades. A table without a column of PDs from 0 to 1 adds nothing."""
    sums = np.zeros((len(labels.names), 2))
    columns = []
    for table, segments in ((base, labels.base), (current, labels.current)):
        column = _PD.find(table)
        if column is None:
            continue
        try:
            sums += table.sum(partial(_sum_pds, segments, column), segments.needs + Needs(text=[column]))
        except InputError:
            continue  # Nobody asked for this column, so it may hold anything.
        columns.append(column)
    means = {name: total / rows for name, (rows, total) in zip(labels.names, sums.tolist(), strict=True) if rows}
    return LabelPds(next(iter(columns), ""), means)


def _sum_pds(segments: Segments, column: str, chunk: Chunk) -> Floats:
    pds = chunk.numbers(column)
    chunk.refuse((pds < 0) | (pds > 1), column, "but a PD lies from 0 to 1.")
    return segments.sums(chunk, [(~np.isnan(pds)).astype(float), np.nan_to_num(pds)])
