"""The working behind an allowance: a row for each performing loan, scenario and month, for an auditor to add up."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.allowance.calculator import AllowanceCalculator
from baselcli.allowance.projection.contracts import Contracts
from baselcli.formulas.ecl import LossTerms
from baselcli.model import AuditedRows
from baselcli.tables import Chunk, Needs, OutputPart, PartWriter, Sink, Table

_LOANS_AT_ONCE = 256
"""A loan can have thousands of rows, so only this many loans are held in memory together."""


def write_schedule(book: Table, calculator: AllowanceCalculator, id_column: str, sink: Sink) -> None:
    """Project the loans once more, and write the terms of each month's expected loss to the sink."""
    task = _ScheduleTask(calculator, id_column, sink.part_writer)
    needs = calculator.needs + Needs(text=[id_column])
    book.consume(task, needs, partial(_add_parts, sink), "Writing the schedule")
    sink.close()


def _add_parts(sink: Sink, parts_by_chunk: Iterator[list[OutputPart]]) -> None:
    sink.restart()
    for parts in parts_by_chunk:
        for part in parts:
            sink.add(part)


@dataclass(frozen=True)
class _ScheduleTask:
    """What is done to each chunk of the loans."""

    calculator: AllowanceCalculator
    id_column: str
    write: PartWriter

    def __call__(self, chunk: Chunk) -> list[OutputPart]:
        performing = chunk.filter(~self.calculator.staging.status(chunk).in_default)
        # A chunk without performing loans still gives one part, so that the file gets its header.
        starts = range(0, max(len(performing), 1), _LOANS_AT_ONCE)
        return [self.write(self._schedule(performing.slice(start, _LOANS_AT_ONCE))) for start in starts]

    def _schedule(self, chunk: Chunk) -> pa.RecordBatch:
        """Return the rows of these loans, in the order of loan, scenario and month."""
        rows = AuditedRows(chunk)
        contracts = self.calculator.projection.read_contracts(rows)
        terms = self._all_terms(rows, contracts)
        shape = terms.marginal_pd.shape
        is_running = np.broadcast_to(np.arange(shape[-1]) < contracts.months[:, None, None], shape)
        loan, scenario, month = np.nonzero(is_running)
        keys = {
            self.id_column: chunk.identifiers(self.id_column).take(loan),
            "scenario": pa.array(list(self.calculator.weights)).take(scenario),
            "month": month + 1,
        }
        figures = {
            "marginal_pd": terms.marginal_pd,
            "cumulative_pd": np.cumsum(terms.marginal_pd, axis=-1),
            "lgd": terms.lgd,
            "ead": terms.ead,
            "discount_factor": terms.discount_factor,
            "expected_loss": terms.expected_loss,
        }
        return pa.record_batch(keys | {name: values[is_running] for name, values in figures.items()})

    def _all_terms(self, rows: AuditedRows, contracts: Contracts) -> LossTerms:
        """Return the terms of all the months together, each as (loans, scenarios, months)."""
        loans = len(rows.chunk)
        months = []
        if loans:
            months = [np.broadcast_arrays(*terms) for terms in self.calculator.projection.months(rows, contracts)]
        shape = (len(months), len(LossTerms._fields), len(self.calculator.weights), loans)
        return LossTerms(*np.reshape(months, shape).transpose(1, 3, 2, 0))
