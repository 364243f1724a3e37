"""`lifetime movement`: the allowance and the gross balance from one reporting date to the next, by stage.

Each loan's change is put to a line by what became of the loan, and no line is a balancing figure. A loan first moves to
its closing stage with its opening amount, is then remeasured there, and is written off last. One that is gone by the
closing date stays in its opening stage.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.allowance.movement.result import LINES, Line, MovementResult, Transfer
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.specs import Spec, Text, option
from baselcli.tables import Chunk, Data, KeyedTable, Needs, Sink, Table, group_by, open_beside

_ABSENT, _NO_STAGE, _IMPAIRED = -1, 0, 3
_STAGES = _IMPAIRED + 1


class MovementSpec(Spec):
    id: Text | None = option(None, "Column of the loan, in every table. Default: id or account.", "COL")
    stage: Text = option("stage", "Column of the stage: 1, 2 or 3, or blank throughout under CECL.", "COL")
    allowance: Text = option("allowance", "Column of the allowance.", "COL")
    balance: Text | None = option(None, "Column of the gross balance. Default: balance, if present.", "COL")
    write_offs: Data = option(None, "The write-offs between the two dates. A loan may have several rows.", "TABLE")
    written_off: Text | None = option(
        None, "Column of the amount, in that table or else in CLOSING. Default: written_off.", "COL"
    )


class _Sums(NamedTuple):
    """`lines` is (measures, lines, stages) and `transfers` is (measures, from, to). Stage 0 stands for none."""

    lines: Floats
    transfers: Floats
    matched: int
    unknown: int


def _read_book(stage: str, amounts: dict[str, str], chunk: Chunk) -> dict[str, Array]:
    stages = chunk.numbers(stage)
    chunk.refuse(~np.isnan(stages) & ~np.isin(stages, (1, 2, 3)), stage, "but a stage is 1, 2 or 3.")
    read = {measure: chunk.required(column) for measure, column in amounts.items()}
    is_placeholder = np.all([each == 0 for each in read.values()], axis=0)  # A row that only carries a write-off.
    return {"stage": np.where(np.isnan(stages), np.where(is_placeholder, _ABSENT, _NO_STAGE), stages), **read}


def _read_write_offs(column: str, chunk: Chunk) -> dict[str, Array]:
    amounts = chunk.numbers(column)
    chunk.refuse(amounts < 0, column, "but a write-off is a positive amount. Leave recoveries out.")
    return {"amount": np.nan_to_num(amounts)}


def _move(opening: pa.RecordBatch, closing: pa.RecordBatch, write_offs: pa.RecordBatch | None = None) -> _Sums:
    batches = [each for each in (opening, closing, write_offs) if each is not None]
    ids = pa.concat_arrays([each["id"] for each in batches]).dictionary_encode()
    size, places = len(ids.dictionary), np.split(ids.indices.to_numpy(), np.cumsum([len(each) for each in batches]))

    def by_loan(side: int, column: str, absent: float = 0.0) -> Array:
        values = np.full(size, absent)
        if column in batches[side].schema.names:
            values[places[side]] = batches[side][column].to_numpy()
        return values

    written_off = np.zeros(size) if write_offs is None else np.bincount(places[2], write_offs["amount"], size)
    first, last = by_loan(0, "stage", _ABSENT), by_loan(1, "stage", _ABSENT)
    was_there, is_there = first != _ABSENT, last != _ABSENT
    lost = ~is_there & (written_off > 0)
    last = np.where(lost, np.where(was_there, first, _IMPAIRED), last)
    new, repaid, carried = ~was_there & (is_there | lost), was_there & ~is_there & ~lost, was_there & (is_there | lost)
    moved = carried & (first != last)

    def total(loans: Mask, stages: Array, amounts: Array, cells: int = _STAGES) -> Array:
        return np.bincount(stages[loans].astype(np.intp), amounts[loans], cells).astype(float)

    measures = [(by_loan(0, name), by_loan(1, name), written_off) for name in ("allowance", "balance")]
    measures.append((was_there * 1.0, is_there * 1.0, lost * 1.0))
    lines, transfers = [], []
    for start, end, taken in measures:
        transfers.append(total(moved, first * _STAGES + last, start, _STAGES**2).reshape(_STAGES, _STAGES))
        found = {
            "opening": total(was_there, first, start),
            "transfers": transfers[-1].sum(axis=0) - transfers[-1].sum(axis=1),
            "new": total(new, last, end + taken),
            "repaid": total(repaid, first, -start),
            "remeasured": total(carried, last, end + taken - start),
            "written_off": total(written_off > 0, last, -taken),
            "closing": total(is_there, last, end),
        }
        lines.append([found[line] for line in LINES])
    matched, unknown = int((was_there & is_there).sum()), int((lost & ~was_there).sum())
    return _Sums(np.array(lines), np.array(transfers), matched, unknown)


def _table(values: Floats, is_staged: bool) -> list[Line]:
    lines = zip(LINES, values.tolist(), strict=True)
    if not is_staged:
        return [Line(line, None, None, None, sum(stages)) for line, stages in lines if line != "transfers"]
    return [
        Line(line, one, two, three, 0.0 if line == "transfers" else one + two + three)
        for line, (_, one, two, three) in lines
    ]


def _transfers(sums: _Sums, has_balances: bool) -> list[Transfer]:
    allowance, balance, loans = sums.transfers.tolist()
    return [
        Transfer(old, new, int(loans[old][new]), allowance[old][new], balance[old][new] if has_balances else None)
        for old, new in np.argwhere(loans).tolist()
    ]


def allowance_movement(opening: Table, closing: Table, spec: MovementSpec, sink: Sink) -> MovementResult:
    books = (opening, closing)
    columns = {"allowance": spec.allowance}
    if spec.balance or all(book.find("balance") for book in books):
        columns["balance"] = spec.balance or "balance"
    account = spec.id or opening.find("id") or opening.find("account") or "id"
    sides = []
    for book in books:
        stage = book.column(spec.stage, "--stage")
        amounts = {measure: book.column(name, f"--{measure}") for measure, name in columns.items()}
        sides.append(
            KeyedTable(
                book,
                book.column(account, "--id"),
                partial(_read_book, stage, amounts),
                Needs([stage, *amounts.values()]),
                unique=("id",),
            )
        )
    ledger = closing if spec.write_offs is None else open_beside(closing, spec.write_offs)
    has_write_offs = bool(spec.written_off or ledger is not closing or closing.find("written_off"))
    if has_write_offs:
        column = ledger.column(spec.written_off or "written_off", "--written-off")
        sides.append(
            KeyedTable(ledger, ledger.column(account, "--id"), partial(_read_write_offs, column), Needs([column]))
        )
    sums = group_by(*sides).sum(_move)

    loans = dict(zip(LINES, sums.lines[-1], strict=True))
    on_the_books = loans["opening"] + loans["closing"]
    if not on_the_books.any():
        raise InputError(f"{opening.name} and {closing.name} have no rows.")
    is_staged = bool(on_the_books[1:].any())
    if is_staged and on_the_books[_NO_STAGE]:
        raise InputError(
            f"Some loans have a stage, but {counted(on_the_books[_NO_STAGE], 'row')} of the two tables lack one. "
            "Fill them in, or compute both dates under one standard."
        )

    warnings = []
    if not sums.matched and loans["opening"].any() and loans["closing"].any():
        warnings.append("No loan is in both tables, so all count as repaid or new. Check --id.")
    if not has_write_offs and (gone := -loans["repaid"][_IMPAIRED]):
        warnings.append(
            f"{counted(gone, 'loan')} left from stage 3. With no --write-offs, that counts as a repayment, which "
            "releases the allowance."
        )
    if sums.unknown:
        warnings.append(
            f"{ledger.name} writes off {counted(sums.unknown, 'loan')} that neither date has, which the movement "
            "shows as new and written off. Check that it covers only the time between the two dates."
        )
    allowance, balance, counts = (_table(each, is_staged) for each in sums.lines)
    by_line = {each.line: each.total for each in allowance}
    result = MovementResult(
        opening=by_line["opening"],
        charge=sum(total for line, total in by_line.items() if line not in ("opening", "written_off", "closing")),
        written_off=0 - by_line["written_off"],
        closing=by_line["closing"],
        allowance=allowance,
        balance=balance if "balance" in columns else [],
        loans=[each for each in counts if each.line != "remeasured"],
        transfers=_transfers(sums, "balance" in columns),
        warnings=tuple(warnings),
    )
    sink.write(pa.Table.from_pylist(result.records()))
    return result
