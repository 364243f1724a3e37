"""Reading each loan's contract: its balance, rates, term and repayment, and what it would draw before a default."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from baselcli.allowance.spec import BookSpec
from baselcli.book import LoanFigure
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.repayment import (
    MAX_LIFE_MONTHS,
    MAX_RATE,
    MIN_RATE,
    REPAYMENT_NAMES,
    Repayment,
    monthly_prepayment_rate,
    monthly_rate,
)
from baselcli.model import AuditedRows, BestEstimate, EadModel
from baselcli.notices import note, warning
from baselcli.tables import Chunk, Condition, Needs, Table, level_key

PAST_MATURITY = warning("past_maturity", "past maturity with a balance, given --overdue-months as a bullet")
BLANK_AS_ZERO = note("blank_read_as_zero", "with a blank, taken as 0")
DRAWN_IN_DEFAULT = note("drawing_in_default", "in default whose exposure includes an expected drawing")
NO_CCF_IN_DEFAULT = warning(
    "no_ccf_in_default", "in default whose undrawn amount carries no loss, for want of a CCF (see --ccf)"
)
_MAX_CCF = 2
_REPAYMENT_OF_NAME = dict(zip(REPAYMENT_NAMES, Repayment, strict=True))
_UNKNOWN = -1


class Contracts(NamedTuple):
    """The terms of some loans, each with an entry for each loan."""

    balance: Floats
    monthly_rate: Floats
    """The contract's rate of interest, which sets the schedule of payments."""
    monthly_eir: Floats
    """The effective interest rate (EIR), at which losses are discounted."""
    months: Integers
    repayment: Integers
    drawing: Floats
    """What the borrower is expected to draw on top of the balance before a default."""
    monthly_prepayment: Floats

    def take(self, loans: Integers) -> "Contracts":
        """Return the contracts at these places."""
        return Contracts._make(values[loans] for values in self)


@dataclass(frozen=True)
class ContractColumns:
    """Where the book has each term of the contracts."""

    spec: BookSpec
    balance: str
    rate: LoanFigure
    eir: LoanFigure | None
    """The effective interest rate, where it differs from the contract's rate."""
    months: LoanFigure
    repayment: str | Repayment
    """The column of the kind of repayment, or the one kind of all loans."""
    undrawn: LoanFigure | None
    ccf: LoanFigure | None
    """The credit conversion factor: the share of the undrawn amount that is drawn before a default."""
    cpr: LoanFigure | None
    """The yearly prepayment rate."""
    cancellable: Condition | None

    @classmethod
    def of(cls, table: Table, spec: BookSpec, *, pds_have_prepayment: bool) -> Self:
        """Find the columns that the options name, or that have the default names."""
        undrawn = spec.undrawn or table.find("undrawn")
        ccf = table.find("ccf") if undrawn and spec.ccf is None else spec.ccf
        cpr = _find_cpr(table, spec, pds_have_prepayment)
        if spec.ccf is not None and not undrawn:
            raise InputError("--ccf needs the undrawn amount. Name its column with --undrawn.")
        one_repayment = _REPAYMENT_OF_NAME.get(level_key(spec.repayment))
        eir = spec.discount_rate
        return cls(
            spec=spec,
            balance=table.column(spec.balance, "--balance"),
            rate=_yearly_rate(table, spec, spec.rate, "--rate"),
            eir=None if eir is None else _yearly_rate(table, spec, eir, "--discount-rate"),
            months=LoanFigure.of(table, spec.months, "--months", low=-MAX_LIFE_MONTHS, high=MAX_LIFE_MONTHS),
            repayment=table.column(spec.repayment, "--repayment") if one_repayment is None else one_repayment,
            undrawn=LoanFigure.of(table, undrawn, "--undrawn") if undrawn else None,
            ccf=None if ccf is None else LoanFigure.of(table, ccf, "--ccf", high=_MAX_CCF, is_rate=True),
            cpr=None if cpr is None else LoanFigure.of(table, cpr, "--cpr", high=1, is_rate=True),
            cancellable=Condition.on(table, spec.cancellable, "--cancellable") if spec.cancellable else None,
        )

    @property
    def needs(self) -> Needs:
        figures = (self.rate, self.eir, self.months, self.undrawn, self.ccf, self.cpr)
        needs = Needs([self.balance, *(figure.column for figure in figures if figure)])
        if isinstance(self.repayment, str):
            needs += Needs(text=[self.repayment])
        if self.cancellable:
            needs += self.cancellable.needs
        return needs

    def balances(self, chunk: Chunk) -> Floats:
        problem = "but a balance in credit is no exposure. Set it to 0 with `prep convert --derive`."
        chunk.refuse(chunk.numbers(self.balance) < 0, self.balance, problem)
        return chunk.required(self.balance)

    def is_revolving(self, chunk: Chunk) -> Mask:
        return self._repayment_codes(chunk) == Repayment.REVOLVING

    def read(self, rows: AuditedRows, ead_estimate: BestEstimate[EadModel] | None) -> Contracts:
        """Read the contracts. A loan past its maturity still has a risk, so it is a bullet loan of --overdue-months."""
        chunk = rows.chunk
        repayment = self._repayments(chunk)
        modelled_drawing = _modelled_drawing(ead_estimate, rows, repayment == Repayment.REVOLVING)
        balance = self.balances(chunk)
        months = np.ceil(self.months.values(chunk))
        is_overdue = months <= 0
        rows.count(self.months.column or "--months", PAST_MATURITY, is_overdue & (balance > 0))
        rate = self._monthly(self.rate, chunk)
        drawing = self._drawing(rows, modelled_drawing)
        cpr = _read_blank_as_zero(self.cpr, rows)
        return Contracts(
            balance=balance,
            monthly_rate=rate,
            monthly_eir=self._monthly(self.eir, chunk) if self.eir else rate,
            months=np.where(is_overdue, self.spec.overdue_months, months).astype(np.intp),
            repayment=np.where(is_overdue, Repayment.BULLET, repayment),
            drawing=drawing,
            monthly_prepayment=monthly_prepayment_rate(cpr),
        )

    def drawing_in_default(self, rows: AuditedRows, ead_estimate: BestEstimate[EadModel] | None) -> Floats:
        """Return what loans in default are still expected to draw, by the rule for performing loans.

        A commitment is an exposure for as long as it can be drawn (IFRS 9, B5.5.30). The terms of a loan in default are
        often left blank, so a figure that is missing is counted, and not refused.
        """
        chunk = rows.chunk
        drawing = np.zeros(len(chunk))
        if self.undrawn and self.undrawn.column:
            undrawn = chunk.numbers(self.undrawn.column)
            is_open = undrawn > 0
            ccf = self.ccf.values(chunk.filter(is_open), blank=np.nan) if self.ccf else np.nan
            drawing[is_open] = undrawn[is_open] * ccf
        if ead_estimate:
            is_line = self.is_revolving(chunk)
            is_complete = ~np.isnan(
                [chunk.numbers(column) for column in ead_estimate.model.needs.numbers if column]
            ).any(axis=0)
            modelled = _modelled_drawing(ead_estimate, rows, is_line & is_complete)
            drawing[is_line & ~is_complete & (drawing == 0)] = np.nan
            drawing = np.where(np.isnan(modelled), drawing, np.maximum(modelled, 0))
        drawing = self._unless_cancellable(chunk, drawing)
        source = (self.undrawn and self.undrawn.column) or "--model"
        rows.count(source, NO_CCF_IN_DEFAULT, np.isnan(drawing))
        rows.count(source, DRAWN_IN_DEFAULT, drawing > 0)
        return np.nan_to_num(drawing)

    def _repayments(self, chunk: Chunk) -> Integers:
        codes = self._repayment_codes(chunk)
        problem = "but a loan is an annuity, linear, bullet or revolving. Recode it."
        chunk.refuse(codes == _UNKNOWN, str(self.repayment), problem)
        return codes

    def _repayment_codes(self, chunk: Chunk) -> Integers:
        if not isinstance(self.repayment, str):
            return np.full(len(chunk), self.repayment)
        labels = chunk.labels(self.repayment)
        return labels.lookup((_REPAYMENT_OF_NAME.get(level_key(label), _UNKNOWN) for label in labels.values), _UNKNOWN)

    def _monthly(self, rate: LoanFigure, chunk: Chunk) -> Floats:
        """Read a yearly rate, and return the monthly one as a fraction."""
        is_percent = self.spec.rate_unit == "percent" and rate.column
        return monthly_rate(rate.values(chunk) / (100 if is_percent else 1), self.spec.rate_basis)

    def _drawing(self, rows: AuditedRows, modelled_drawing: Floats) -> Floats:
        """Return the drawing before a default: the EAD model's where it gives one, and otherwise `CCF × undrawn`."""
        chunk = rows.chunk
        undrawn = _read_blank_as_zero(self.undrawn, rows)
        drawing = np.nan_to_num(modelled_drawing)
        needs_ccf = (undrawn > 0) & np.isnan(modelled_drawing)
        if needs_ccf.any():
            if self.ccf:
                drawing[needs_ccf] = undrawn[needs_ccf] * self.ccf.values(chunk.filter(needs_ccf))
            else:
                assert self.undrawn and self.undrawn.column
                chunk.refuse(needs_ccf, self.undrawn.column, "but no share of it is expected to be drawn. Pass --ccf.")
        return self._unless_cancellable(chunk, drawing)

    def _unless_cancellable(self, chunk: Chunk, drawing: Floats) -> Floats:
        """Return the drawings without those on lines that the bank can cancel at will, which CECL leaves out."""
        if self.cancellable is None:
            return drawing
        is_cancellable, _ = self.cancellable.test(chunk)
        return np.where(is_cancellable, np.fmin(drawing, 0), drawing)


def _find_cpr(table: Table, spec: BookSpec, pds_have_prepayment: bool) -> str | float | None:
    """Return the column or the value of the prepayment rate. Only --cpr replaces the prepayment that PDs come with."""
    if spec.cpr is not None:
        return spec.cpr
    column = table.find("cpr")
    if column and pds_have_prepayment:
        table.runtime.notices.note(
            "cpr_not_used",
            f"The PDs come with their own prepayment, so {column} is not used. To use it instead, pass --cpr {column}.",
        )
        return None
    return column


def _yearly_rate(table: Table, spec: BookSpec, source: float | str, flag: str) -> LoanFigure:
    """Find a rate of interest. --rate-unit applies to columns. Without it, a rate of 1 or more is refused."""
    if spec.rate_unit == "percent" and isinstance(source, str):
        return LoanFigure.of(table, source, flag, low=100 * MIN_RATE, high=100 * MAX_RATE)
    highest = np.nextafter(1, 0) if spec.rate_unit is None else MAX_RATE
    rate = LoanFigure.of(table, source, flag, low=MIN_RATE, high=highest, is_rate=True)
    remedy = "Pass --rate-unit percent."
    if spec.rate_unit is None:
        remedy += " If it is a fraction of 100% or more, pass --rate-unit fraction."
    return replace(rate, percentage_remedy=remedy)


def _read_blank_as_zero(figure: LoanFigure | None, rows: AuditedRows) -> Floats:
    """Read an optional figure, and count its blanks. It is 0 where it is blank or was not given."""
    if figure is None:
        return np.zeros(len(rows.chunk))
    if figure.column:
        rows.count(figure.column, BLANK_AS_ZERO, np.isnan(rows.chunk.numbers(figure.column)))
    return figure.values(rows.chunk, blank=0)


def _modelled_drawing(estimate: BestEstimate[EadModel] | None, rows: AuditedRows, is_revolving: Mask) -> Floats:
    """Return what an EAD model expects each revolving line to draw before a default, and NaN for the other loans.

    The balance may fall, unless the model was calibrated with its floor at the drawn amount.
    """
    drawing = np.full(len(is_revolving), np.nan)
    if estimate is None:
        return drawing
    model = estimate.model
    lines = rows.only(is_revolving)
    drawn = model.line.amounts(lines).drawn
    if model.calibration:
        drawing[is_revolving] = model.predict(lines) - drawn
    else:
        drawing[is_revolving] = np.maximum(model.drawdown(lines), -drawn)
    rows.audit.update(lines.audit)
    return drawing
