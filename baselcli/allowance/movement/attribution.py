"""Putting each loan's change between two dates to a line of the movement, by what became of the loan.

No line is a balancing figure. A loan first moves to its closing stage with its opening amount, is then remeasured
there, and is written off last. A loan that is gone by the closing date stays in its opening stage.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Floats, Integers, Mask

ABSENT = -1
"""The stage of a loan that is not in the book at a date."""
NO_STAGE = 0
"""The stage of every loan under CECL."""
STAGE_3 = 3
_STAGE_COUNT = STAGE_3 + 1
_MAX_WRITE_OFF_TO_BALANCE = 1.25
"""Interest, costs and drawings can take a write-off somewhat above the opening balance."""


class MeasureMovement(NamedTuple):
    """The movement of one measure, such as the allowance. The arrays are indexed by stage, from `NO_STAGE`."""

    lines: dict[str, Floats]
    """Each line by stage, with its sign, in the order from opening to closing."""
    transfers: Floats
    """The opening amounts of the loans that changed stage, as (opening stage, closing stage)."""


class LoanTotal(NamedTuple):
    """A number of loans, and the sum of one of their amounts."""

    n: int
    amount: float

    @classmethod
    def of(cls, loans: Mask, amounts: Floats) -> "LoanTotal":
        return cls(int(loans.sum()), float(amounts[loans].sum()))


class BookMovement(NamedTuple):
    """The movement of some loans. It adds up over buckets of loans."""

    allowance: MeasureMovement
    balance: MeasureMovement
    loans: MeasureMovement
    matched_loans: int
    """The number of loans that are in both books."""
    unknown_write_offs: int
    """The number of loans that are written off, but are in neither book."""
    unexplained_stage_3_exits: LoanTotal
    """The loans that leave from stage 3 and have no write-off, not even one of 0, with their opening allowance."""
    excess_write_offs: LoanTotal
    """The loans whose write-off is well above their opening balance, with the amount by which it is above."""


def attribute_changes(
    opening: pa.RecordBatch, closing: pa.RecordBatch, write_offs: pa.RecordBatch | None = None
) -> BookMovement:
    """Return the movement of the loans in one bucket.

    Each batch has `id`. The books have `stage`, `allowance` and perhaps `balance`, and the write-offs have `amount`.
    """
    batches = [opening, closing] if write_offs is None else [opening, closing, write_offs]
    loan_count, loans_of_rows = _number_loans(batches)
    at_opening = _BookAtDate.of(opening, loans_of_rows[0], loan_count)
    at_closing = _BookAtDate.of(closing, loans_of_rows[1], loan_count)
    written_off: Array = np.zeros(loan_count)
    is_listed = np.zeros(loan_count, bool)
    if write_offs is not None:
        amounts = write_offs["amount"].to_numpy()
        written_off = np.bincount(loans_of_rows[2], np.nan_to_num(amounts), loan_count)
        is_listed[loans_of_rows[2][~np.isnan(amounts)]] = True

    outcomes = _LoanOutcomes(at_opening.stage, at_closing.stage, written_off > 0)
    is_unexplained = outcomes.is_repaid & (at_opening.stage == STAGE_3) & ~is_listed
    owed = np.maximum(at_opening.balance, 0)
    is_excessive = outcomes.in_opening & (written_off > _MAX_WRITE_OFF_TO_BALANCE * owed)
    return BookMovement(
        allowance=outcomes.movement(at_opening.allowance, at_closing.allowance, written_off),
        balance=outcomes.movement(at_opening.balance, at_closing.balance, written_off),
        loans=outcomes.movement(outcomes.in_opening * 1.0, outcomes.in_closing * 1.0, outcomes.left_by_write_off * 1.0),
        matched_loans=int((outcomes.in_opening & outcomes.in_closing).sum()),
        unknown_write_offs=int((outcomes.left_by_write_off & ~outcomes.in_opening).sum()),
        unexplained_stage_3_exits=LoanTotal.of(is_unexplained, at_opening.allowance),
        excess_write_offs=LoanTotal.of(is_excessive, written_off - owed),
    )


def _number_loans(batches: list[pa.RecordBatch]) -> tuple[int, list[Integers]]:
    """Number the loans of all the batches together. Return how many there are, and each batch's loan numbers."""
    ids = pa.concat_arrays([batch["id"] for batch in batches]).dictionary_encode()
    ends = np.cumsum([len(batch) for batch in batches])
    return len(ids.dictionary), np.split(ids.indices.to_numpy(), ends[:-1])


class _BookAtDate(NamedTuple):
    """A book's figures by loan number. A loan that is not in the book has the stage `ABSENT`, and amounts of 0."""

    stage: Floats
    allowance: Floats
    balance: Floats

    @classmethod
    def of(cls, rows: pa.RecordBatch, loan_of_row: Integers, loan_count: int) -> "_BookAtDate":
        book = cls(np.full(loan_count, float(ABSENT)), np.zeros(loan_count), np.zeros(loan_count))
        for column, values in book._asdict().items():
            if column in rows.schema.names:
                values[loan_of_row] = rows[column].to_numpy()
        return book


class _LoanOutcomes:
    """What became of each loan between the two dates."""

    def __init__(self, opening_stage: Floats, closing_stage: Floats, has_write_off: Mask) -> None:
        self.in_opening = opening_stage != ABSENT
        self.in_closing = closing_stage != ABSENT
        self.has_write_off = has_write_off
        self.left_by_write_off = has_write_off & ~self.in_closing

        # A loan that left by a write-off ends in its opening stage, or in stage 3 if neither book has it.
        stage_of_write_off = np.where(self.in_opening, opening_stage, STAGE_3)
        self.opening_stage = opening_stage.astype(np.intp)
        self.final_stage = np.where(self.left_by_write_off, stage_of_write_off, closing_stage).astype(np.intp)

        has_final_stage = self.in_closing | self.left_by_write_off
        self.is_new = ~self.in_opening & has_final_stage
        self.is_repaid = self.in_opening & ~has_final_stage
        self.is_carried = self.in_opening & has_final_stage
        self.is_transferred = self.is_carried & (self.opening_stage != self.final_stage)

    def movement(self, opening: Floats, closing: Floats, written_off: Floats) -> MeasureMovement:
        """Return the movement of a measure, from each loan's opening and closing amounts and its write-off."""
        stage_pairs = self.opening_stage * _STAGE_COUNT + self.final_stage
        transfers = _total(opening, self.is_transferred, stage_pairs, _STAGE_COUNT**2).reshape(_STAGE_COUNT, -1)
        before_write_off = closing + written_off
        lines = {
            "opening": _total(opening, self.in_opening, self.opening_stage),
            "transfers": transfers.sum(axis=0) - transfers.sum(axis=1),
            "new": _total(before_write_off, self.is_new, self.final_stage),
            "repaid": _total(-opening, self.is_repaid, self.opening_stage),
            "remeasured": _total(before_write_off - opening, self.is_carried, self.final_stage),
            "written_off": _total(-written_off, self.has_write_off, self.final_stage),
            "closing": _total(closing, self.in_closing, self.final_stage),
        }
        return MeasureMovement(lines, transfers)


def _total(amounts: Floats, loans: Mask, stages: Integers, stage_count: int = _STAGE_COUNT) -> Floats:
    """Sum the amounts of the marked loans by stage."""
    return np.bincount(stages[loans], amounts[loans], stage_count).astype(float)
