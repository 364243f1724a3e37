"""The working behind an allowance: a row for each performing loan, scenario and month, for an auditor to add up."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.allowance.projection.losses import Projection
from baselcli.allowance.staging import Staging
from baselcli.model import Rows
from baselcli.tables import Chunk, Part, PartWriter

_LOANS_AT_ONCE = 256
_FIGURES = ("marginal_pd", "cumulative_pd", "lgd", "ead", "discount_factor", "expected_loss")


@dataclass(frozen=True)
class Schedule:
    projection: Projection
    staging: Staging
    id: str
    scenarios: list[str]
    write: PartWriter

    def __call__(self, chunk: Chunk) -> list[Part]:
        chunk = chunk.filter(~self.staging.in_default(chunk))
        starts = range(0, max(len(chunk), 1), _LOANS_AT_ONCE)
        return [self.write(self._rows(chunk.slice(start, _LOANS_AT_ONCE))) for start in starts]

    def _rows(self, chunk: Chunk) -> pa.RecordBatch:
        rows = Rows(chunk)
        loans = self.projection.read(rows)
        months = [np.broadcast_arrays(*month) for month in self.projection.months(rows, loans)] if len(chunk) else []
        shape = (len(months), 4, len(self.scenarios), len(chunk))
        marginal, lgd, ead, discount = np.reshape(months, shape).transpose(1, 3, 2, 0)
        is_alive = np.broadcast_to(np.arange(len(months)) < loans.months[:, None, None], marginal.shape)
        loan, scenario, month = np.nonzero(is_alive)
        figures = (marginal, np.cumsum(marginal, axis=-1), lgd, ead, discount, marginal * lgd * ead * discount)
        keys = {
            self.id: chunk.identifiers(self.id).take(loan),
            "scenario": pa.array(self.scenarios).take(scenario),
            "month": month + 1,
        }
        return pa.record_batch(keys | {name: values[is_alive] for name, values in zip(_FIGURES, figures, strict=True)})
