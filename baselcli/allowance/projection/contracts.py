"""Each loan's contract: what is exposed in each month to come, and what a loss then is worth today."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from baselcli.allowance.spec import LONGEST_LIFE, BookSpec
from baselcli.book import LoanFigure
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import Rows
from baselcli.notices import note, warning
from baselcli.tables import Chunk, Condition, Needs, Table, level_key

PAST_MATURITY = warning("past_maturity", "past maturity with a balance, given --overdue-months as a bullet")
BLANK_AS_ZERO = note("blank_read_as_zero", "with a blank, taken as 0")
_HIGHEST_RATE, _LOWEST_RATE = 5.0, -0.1
_NO_INTEREST = 1e-7
"""Over a loan's life. Below it an annuity is repaid in equal parts, and its formula would lose its digits."""


class Repayment(IntEnum):
    ANNUITY = 0
    LINEAR = 1
    BULLET = 2
    REVOLVING = 3


_KINDS = {kind.name.lower(): kind for kind in Repayment}


class Contracts(NamedTuple):
    """The rates are monthly, as is `prepayment`. `drawing` is what a default adds to the balance."""

    balance: Floats
    rate: Floats
    discount_rate: Floats
    months: Integers
    repayment: Integers
    drawing: Floats
    prepayment: Floats

    def take(self, rows: Integers) -> "Contracts":
        return Contracts(*(each[rows] for each in self))  # type: ignore[arg-type]

    def _repaid_parts(self) -> tuple[Floats, Floats, Floats]:
        """After k payments the balance is `balance + first − part(k)`, where `part(0) = first` and
        `part(k + 1) = part(k)·growth + step`.

        For an annuity that is `B·((1 + i)^n − (1 + i)^k) / ((1 + i)^n − 1)`.
        """
        is_annuity = (self.repayment == Repayment.ANNUITY) & (np.abs(self.rate * self.months) > _NO_INTEREST)
        is_linear = (self.repayment <= Repayment.LINEAR) & ~is_annuity
        interest = np.expm1(self.months * np.log1p(self.rate))
        first = np.divide(self.balance, interest, out=np.zeros(len(interest)), where=is_annuity)
        return first, np.where(is_annuity, 1 + self.rate, 1), np.where(is_linear, self.balance / self.months, 0)

    def exposures(self, convention: str) -> Iterator[Floats]:
        """The exposure at a default in month 1, 2 and so on. Past a loan's maturity it has no meaning."""
        part, growth, step = self._repaid_parts()
        level, month = self.balance + part, 0
        with_drawing = level + self.drawing
        while True:
            month += 1
            if convention == "opening":
                yield with_drawing - part
            elif convention == "with-interest":
                yield (level - part) * (1 + self.rate) + self.drawing
            part *= growth
            part += step
            if convention == "closing":
                yield np.where(month < self.months, level - part, 0) + self.drawing

    def discounts(self, convention: str) -> Iterator[Floats]:
        """`(1 + i)^−t`; from the middle of the month, `(1 + i)^−(t − ½)`."""
        monthly = np.ones(len(self.rate)) if convention == "none" else 1 / (1 + self.discount_rate)
        discount = np.sqrt(monthly) if convention == "mid" else monthly
        while True:
            yield discount
            discount = discount * monthly


def _rate(table: Table, spec: BookSpec, given: float | str, flag: str) -> LoanFigure:
    whole = 100 if spec.rate_unit == "percent" and isinstance(given, str) else 1
    highest = np.nextafter(1, 0) if spec.rate_unit is None else _HIGHEST_RATE * whole
    return LoanFigure.of(table, given, flag, low=_LOWEST_RATE * whole, high=highest, is_rate=whole == 1)


@dataclass(frozen=True)
class ContractColumns:
    spec: BookSpec
    balance: str
    rate: LoanFigure
    discount_rate: LoanFigure | None
    months: LoanFigure
    repayment: str | Repayment
    undrawn: LoanFigure | None
    ccf: LoanFigure | None
    cpr: LoanFigure | None
    cancellable: Condition | None

    @classmethod
    def of(cls, table: Table, spec: BookSpec, *, has_prepayment: bool) -> "ContractColumns":
        """Where the PDs come with their own prepayment, only --cpr replaces it."""
        undrawn, ccf = spec.undrawn or table.find("undrawn"), table.find("ccf") if spec.ccf is None else spec.ccf
        cpr = table.find("cpr") if spec.cpr is None else spec.cpr
        if has_prepayment and spec.cpr is None and cpr:
            table.runtime.note(f"The PDs come with their own prepayment, so {cpr} is not used. --cpr {cpr} would be.")
            cpr = None
        if spec.ccf is not None and not undrawn:
            raise InputError("--ccf needs the undrawn amount. Name its column with --undrawn.")
        kind = _KINDS.get(level_key(spec.repayment))
        return cls(
            spec=spec,
            balance=table.column(spec.balance, "--balance"),
            rate=_rate(table, spec, spec.rate, "--rate"),
            discount_rate=None
            if spec.discount_rate is None
            else _rate(table, spec, spec.discount_rate, "--discount-rate"),
            months=LoanFigure.of(table, spec.months, "--months", low=-LONGEST_LIFE, high=LONGEST_LIFE),
            repayment=table.column(spec.repayment, "--repayment") if kind is None else kind,
            undrawn=LoanFigure.of(table, undrawn, "--undrawn") if undrawn else None,
            ccf=None if ccf is None else LoanFigure.of(table, ccf, "--ccf", high=2, is_rate=True),
            cpr=None if cpr is None else LoanFigure.of(table, cpr, "--cpr", high=1, is_rate=True),
            cancellable=Condition.on(table, spec.cancellable, "--cancellable") if spec.cancellable else None,
        )

    @property
    def needs(self) -> Needs:
        figures = (self.rate, self.discount_rate, self.months, self.undrawn, self.ccf, self.cpr)
        needs = Needs([self.balance, *(each.column for each in figures if each)])
        needs += Needs(text=[self.repayment]) if isinstance(self.repayment, str) else Needs()
        return needs + self.cancellable.needs if self.cancellable else needs

    def balances(self, chunk: Chunk) -> Floats:
        problem = "but a balance in credit is no exposure. Set it to 0 with `prep convert --derive`."
        chunk.refuse(chunk.numbers(self.balance) < 0, self.balance, problem)
        return chunk.required(self.balance)

    def repayments(self, chunk: Chunk) -> Integers:
        if not isinstance(self.repayment, str):
            return np.full(len(chunk), self.repayment)
        labels = chunk.labels(self.repayment)
        kinds = labels.lookup((_KINDS.get(level_key(value), -1) for value in labels.values), -1)
        chunk.refuse(kinds < 0, self.repayment, "but a loan is an annuity, linear, bullet or revolving. Recode it.")
        return kinds

    def read(self, rows: Rows, modelled_drawing: Floats | None) -> Contracts:
        """`modelled_drawing` is NaN where no model gives it."""
        chunk, spec = rows.chunk, self.spec
        balance, months, repayment = self.balances(chunk), np.ceil(self.months.values(chunk)), self.repayments(chunk)
        is_overdue = months <= 0
        rows.count(self.months.column or "--months", PAST_MATURITY, is_overdue & (balance > 0))
        rate = self._monthly(self.rate, chunk)
        drawing = self._drawing(rows, np.full(len(chunk), np.nan) if modelled_drawing is None else modelled_drawing)
        cpr = self._or_zero(self.cpr, rows)
        return Contracts(
            balance=balance,
            rate=rate,
            discount_rate=self._monthly(self.discount_rate, chunk) if self.discount_rate else rate,
            months=np.where(is_overdue, spec.overdue_months, months).astype(np.intp),
            repayment=np.where(is_overdue, Repayment.BULLET, repayment),
            drawing=np.where(self.cancellable.test(chunk)[0], np.minimum(drawing, 0), drawing)
            if self.cancellable
            else drawing,
            prepayment=1 - (1 - cpr) ** (1 / 12),
        )

    def _monthly(self, rate: LoanFigure, chunk: Chunk) -> Floats:
        yearly = rate.values(chunk) / (100 if self.spec.rate_unit == "percent" and rate.column else 1)
        return yearly / 12 if self.spec.rate_basis == "nominal" else np.expm1(np.log1p(yearly) / 12)

    def _or_zero(self, figure: LoanFigure | None, rows: Rows) -> Floats:
        if figure is None:
            return np.zeros(len(rows.chunk))
        if figure.column:
            rows.count(figure.column, BLANK_AS_ZERO, np.isnan(rows.chunk.numbers(figure.column)))
        return figure.values(rows.chunk, blank=0)

    def _drawing(self, rows: Rows, modelled: Floats) -> Floats:
        undrawn, drawing = self._or_zero(self.undrawn, rows), np.nan_to_num(modelled)
        if (is_open := (undrawn > 0) & np.isnan(modelled)).any():
            if self.ccf is None:
                assert self.undrawn and self.undrawn.column
                rows.chunk.refuse(
                    is_open, self.undrawn.column, "but no share of it is expected to be drawn. Pass --ccf."
                )
            else:
                drawing[is_open] = undrawn[is_open] * self.ccf.values(rows.chunk.filter(is_open))
        return drawing
