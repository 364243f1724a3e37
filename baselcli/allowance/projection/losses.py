"""The sum over a loan's months: `ECL = Σ marginal PD(t) · LGD(t) · EAD(t) · discount(t)`, in each scenario.

Loans are taken in blocks of similar term, small enough to stay in the cache, and stepped through their months together.
So no array of loans by months is ever built.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import tee
from typing import NamedTuple

import numpy as np

from baselcli.allowance.projection.contracts import ContractColumns, Contracts, Repayment
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.projection.lgd import Lgd, modelled_drawing
from baselcli.allowance.projection.pd_curves import PdCurves
from baselcli.allowance.scenarios.paths import Drivers
from baselcli.formulas.arrays import Floats
from baselcli.model import Audit, Model, Rows
from baselcli.tables import Chunk, Needs, add_up

BLOCK = 8192
YEAR = 12


class Month(NamedTuple):
    """`marginal_pd` and `lgd` are (scenarios, loans). The first is 0 past maturity, and is the caller's own."""

    marginal_pd: Floats
    lgd: Floats
    ead: Floats
    discount: Floats


class Losses(NamedTuple):
    """Each is (scenarios, loans). The PDs are cumulative."""

    pd_12m: Floats
    pd_lifetime: Floats
    ecl_12m: Floats
    ecl_lifetime: Floats


@dataclass(frozen=True)
class Projection:
    contracts: ContractColumns
    pds: PdCurves | HazardForecast
    lgd: Lgd
    ead_model: Model | None
    drivers: Drivers
    exposure: str
    discount: str

    @property
    def needs(self) -> Needs:
        needs = self.contracts.needs + self.pds.needs + self.lgd.needs + self.drivers.needs
        return needs + self.ead_model.needs if self.ead_model else needs

    def read(self, rows: Rows) -> Contracts:
        drawing = None
        if self.ead_model:
            drawing = modelled_drawing(
                self.ead_model, rows, self.contracts.repayments(rows.chunk) == Repayment.REVOLVING
            )
        return self.contracts.read(rows, drawing)

    def months(self, rows: Rows, loans: Contracts) -> Iterator[Month]:
        """Up to the longest maturity. Default is tested first in a month, and prepayment after it."""
        longest, shortest = int(loans.months.max()), int(loans.months.min())
        for_pd, for_lgd = (
            tee(self.drivers.economies(rows)) if self.lgd.model else (self.drivers.economies(rows), iter(()))
        )
        on_book, staying, prepays = np.ones(len(loans.months)), 1 - loans.prepayment, loans.prepayment.any()
        each_month = zip(
            self.pds.marginal_pds(rows, for_pd, longest),
            self.lgd.by_month(rows, for_lgd),
            loans.exposures(self.exposure),
            loans.discounts(self.discount),
            strict=False,
        )
        for number, (marginal, lgd, ead, discount) in enumerate(each_month, 1):
            if number > shortest:
                on_book[loans.months < number] = 0
            if prepays or number > shortest:
                marginal *= on_book
                on_book *= staying
            yield Month(marginal, lgd, ead, discount)

    def _block_losses(self, rows: Rows, loans: Contracts) -> Losses:
        shape = (self.drivers.scenarios, len(loans.months))
        pd, loss, defaulting, lgd = np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape)
        first_year = None
        for number, month in enumerate(self.months(rows, loans), 1):
            if month.lgd is not lgd:  # Amounts are summed for as long as one LGD holds, and multiplied by it once.
                loss += defaulting * lgd
                defaulting, lgd = np.zeros(shape), month.lgd
            pd += month.marginal_pd
            defaulting += np.multiply(month.marginal_pd, month.ead * month.discount, out=month.marginal_pd)
            if number == YEAR:
                first_year = pd.copy(), loss + defaulting * lgd
        loss += defaulting * lgd
        pd_12m, ecl_12m = first_year or (pd, loss)
        return Losses(pd_12m, pd, ecl_12m, loss)

    def losses(self, chunk: Chunk) -> tuple[Losses, Audit]:
        """For loans that are not in default."""
        rows = Rows(chunk)
        loans, audit = self.read(rows), rows.audit
        found, order = np.empty((len(Losses._fields), self.drivers.scenarios, len(chunk))), np.argsort(loans.months)
        for start in range(0, len(order), BLOCK):
            block = np.sort(order[start : start + BLOCK])
            own = Rows(chunk.take(block))
            found[:, :, block] = self._block_losses(own, loans.take(block))
            audit = add_up(audit, own.audit)
        return Losses(*found), audit
