"""`lifetime movement`: matching the loans of two books and the write-offs between them, and adding up the movement."""

from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.allowance.movement.attribution import (
    ABSENT,
    NO_STAGE,
    BookMovement,
    MeasureMovement,
    attribute_changes,
)
from baselcli.allowance.movement.checks import check_books, movement_notices
from baselcli.allowance.movement.result import MovementLine, MovementResult, StageTransfer
from baselcli.allowance.movement.spec import MovementSpec
from baselcli.book import LOAN_ID, Concept, warn_of_unused_columns
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array
from baselcli.tables import Chunk, KeyedTable, Needs, Sink, Table, group_by, open_beside

_LINES_OF_CHARGE = ("transfers", "new", "repaid", "remeasured")
"""These lines go through profit or loss. A write-off does not, as it uses the allowance."""
_WRITE_OFF = Concept(
    "write-offs", ("write_off", "write_offs", "write_off_amount", "charge_off", "charge_offs", "charged_off")
)


def allowance_movement(opening: Table, closing: Table, spec: MovementSpec, sink: Sink) -> MovementResult:
    """Reconcile the opening allowance with the closing one, and write the lines to the sink."""
    amount_columns = {"allowance": spec.allowance}
    if spec.balance or (opening.find("balance") and closing.find("balance")):
        amount_columns["balance"] = spec.balance or "balance"
    id_column = spec.id or opening.find("id") or opening.find("account") or LOAN_ID.find(opening) or "id"
    tables = [_keyed_book(book, id_column, spec.stage, amount_columns) for book in (opening, closing)]
    write_offs = _keyed_write_offs(closing, id_column, spec)
    if write_offs:
        tables.append(write_offs)
    check_books(opening, closing)
    movement = group_by(*tables).sum(attribute_changes)

    is_staged = _check_stages(movement.loans, opening, closing)
    has_balances = "balance" in amount_columns
    allowance = _lines(movement.allowance, is_staged)
    totals = {line.line: line.total for line in allowance}
    result = MovementResult(
        opening=totals["opening"],
        charge=sum(total for line, total in totals.items() if line in _LINES_OF_CHARGE),
        written_off=0 - totals["written_off"],  # A plain minus would turn 0.0 into -0.0.
        closing=totals["closing"],
        allowance=allowance,
        balance=_lines(movement.balance, is_staged) if has_balances else [],
        loans=[line for line in _lines(movement.loans, is_staged) if line.line != "remeasured"],
        transfers=_transfers(movement, has_balances),
        notices=tuple(movement_notices(movement, closing, write_offs.table if write_offs else None, has_balances)),
    )
    sink.write(pa.Table.from_pylist(result.records()))
    return result


def _keyed_book(book: Table, id_column: str, stage_column: str, amount_columns: dict[str, str]) -> KeyedTable:
    stage = book.column(stage_column, "--stage")
    amounts = {measure: book.column(column, f"--{measure}") for measure, column in amount_columns.items()}
    read = partial(_read_book, stage, amounts)
    return KeyedTable(book, book.column(id_column, "--id"), read, Needs([stage, *amounts.values()]), unique=("id",))


def _read_book(stage_column: str, amount_columns: dict[str, str], chunk: Chunk) -> dict[str, Array]:
    """Read the stages and the amounts. A row with no stage and no amounts is no loan: it only carries a write-off."""
    stages = chunk.numbers(stage_column)
    is_blank = np.isnan(stages)
    chunk.refuse(~is_blank & ~np.isin(stages, (1, 2, 3)), stage_column, "but a stage is 1, 2 or 3.")
    amounts = {measure: chunk.required(column) for measure, column in amount_columns.items()}
    has_no_amounts = np.all([values == 0 for values in amounts.values()], axis=0)
    stage_if_blank = np.where(has_no_amounts, ABSENT, NO_STAGE)
    return {"stage": np.where(is_blank, stage_if_blank, stages), **amounts}


def _keyed_write_offs(closing: Table, id_column: str, spec: MovementSpec) -> KeyedTable | None:
    """Find the write-offs, in their own table or in a column of the closing book. Return None if there are none."""
    if spec.write_offs is not None:
        table = open_beside(closing, spec.write_offs)
    elif spec.written_off or closing.find("written_off"):
        table = closing
    else:
        warn_of_unused_columns(closing, {_WRITE_OFF: "Nothing counts as written off. Pass --written-off {column}."})
        return None
    column = table.column(spec.written_off or "written_off", "--written-off")
    return KeyedTable(table, table.column(id_column, "--id"), partial(_read_write_offs, column), Needs([column]))


def _read_write_offs(column: str, chunk: Chunk) -> dict[str, Array]:
    amounts = chunk.numbers(column)
    chunk.refuse(amounts < 0, column, "but a write-off is a positive amount. Leave recoveries out.")
    return {"amount": amounts}


def _check_stages(loans: MeasureMovement, opening: Table, closing: Table) -> bool:
    """Say whether the loans have stages. Refuse two empty books, and books in which only some loans have a stage."""
    rows_by_stage = loans.lines["opening"] + loans.lines["closing"]
    if not rows_by_stage.any():
        raise InputError(f"{opening.name} and {closing.name} have no rows.")
    is_staged = bool(rows_by_stage[1:].any())
    if is_staged and rows_by_stage[NO_STAGE]:
        raise InputError(
            f"Some loans have a stage, but {counted(rows_by_stage[NO_STAGE], 'row')} of the two tables lack one. "
            "Fill them in, or compute both dates under one standard."
        )
    return is_staged


def _lines(movement: MeasureMovement, is_staged: bool) -> list[MovementLine]:
    """Return the lines of one measure. Without stages there are no transfers, and each line has only its total."""
    lines = []
    for name, by_stage in movement.lines.items():
        no_stage, stage_1, stage_2, stage_3 = by_stage.tolist()
        if is_staged:
            total = 0.0 if name == "transfers" else stage_1 + stage_2 + stage_3
            lines.append(MovementLine(line=name, stage_1=stage_1, stage_2=stage_2, stage_3=stage_3, total=total))
        elif name != "transfers":
            lines.append(MovementLine(line=name, total=no_stage + stage_1 + stage_2 + stage_3))
    return lines


def _transfers(movement: BookMovement, has_balances: bool) -> list[StageTransfer]:
    """Return a record for each pair of stages between which some loan moved."""
    return [
        StageTransfer(
            from_stage=old,
            to_stage=new,
            n=int(movement.loans.transfers[old, new]),
            allowance=float(movement.allowance.transfers[old, new]),
            balance=float(movement.balance.transfers[old, new]) if has_balances else None,
        )
        for old, new in np.argwhere(movement.loans.transfers).tolist()
    ]
