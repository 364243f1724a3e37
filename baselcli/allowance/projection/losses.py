"""The expected losses of performing loans in each scenario, by the sum over months in `formulas.ecl`.

Loans are taken in blocks of similar term, small enough to stay in the processor's cache, and are stepped through their
months together. So no array of loans by months is ever built.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import tee

import numpy as np

from baselcli.allowance.projection.contracts import ContractColumns, Contracts
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.projection.lgd import LgdForecast
from baselcli.allowance.projection.pd_curves import PdCurves
from baselcli.allowance.scenarios.drivers import DriverForecast, Economy
from baselcli.formulas.arrays import Floats
from baselcli.formulas.ecl import DiscountTiming, ExpectedLosses, LossTerms, discount_factors_by_month, sum_losses
from baselcli.formulas.repayment import ExposureTiming, exposures_by_month
from baselcli.model import Audit, AuditedRows, BestEstimate, EadModel
from baselcli.tables import Needs, add_up

LOANS_IN_BLOCK = 8192


@dataclass(frozen=True)
class LossProjection:
    """The sources of each term of the ECL, and the conventions of timing within a month."""

    contracts: ContractColumns
    pds: PdCurves | HazardForecast
    lgd: LgdForecast
    ead_estimate: BestEstimate[EadModel] | None
    drivers: DriverForecast
    exposure_timing: ExposureTiming
    discount_timing: DiscountTiming

    @property
    def needs(self) -> Needs:
        needs = self.contracts.needs + self.pds.needs + self.lgd.needs + self.drivers.needs
        return needs + self.ead_estimate.model.needs if self.ead_estimate else needs

    @property
    def hazards(self) -> HazardForecast | None:
        """The forecast of the lifetime model, or None if the PDs come from curves."""
        return self.pds if isinstance(self.pds, HazardForecast) else None

    def read_contracts(self, rows: AuditedRows) -> Contracts:
        return self.contracts.read(rows, self.ead_estimate)

    def losses_in_default(self, rows: AuditedRows) -> Floats:
        """Return `LGD × EAD` of loans in default, as (scenarios, loans). It is not discounted any further."""
        exposure = self.contracts.balances(rows.chunk) + self.contracts.drawing_in_default(rows, self.ead_estimate)
        return self.lgd.today(rows) * exposure

    def losses(self, rows: AuditedRows, contracts: Contracts) -> tuple[ExpectedLosses, Audit]:
        """Return the cumulative PDs and the ECLs of loans that are not in default, each as (scenarios, loans)."""
        chunk = rows.chunk
        audit = rows.audit
        scenario_count = self.drivers.scenario_count
        figures = np.empty((len(ExpectedLosses._fields), scenario_count, len(chunk)))
        shortest_first = np.argsort(contracts.months)
        for start in range(0, len(chunk), LOANS_IN_BLOCK):
            block = np.sort(shortest_first[start : start + LOANS_IN_BLOCK])
            block_rows = AuditedRows(chunk.take(block))
            months = self.months(block_rows, contracts.take(block))
            figures[:, :, block] = sum_losses(months, (scenario_count, len(block)))
            audit = add_up(audit, block_rows.audit)
        return ExpectedLosses(*figures), audit

    def months(self, rows: AuditedRows, contracts: Contracts) -> Iterator[LossTerms]:
        """Yield the terms of the loss in each month, up to the longest maturity.

        The marginal PD and the LGD are (scenarios, loans). The marginal PD is 0 past a loan's maturity, and the caller
        may overwrite it. Within a month, default is tested first, and prepayment after it.
        """
        longest = int(contracts.months.max())
        shortest = int(contracts.months.min())
        pd_economies, lgd_economies = self._economies(rows)
        terms_by_month = zip(
            self.pds.marginal_pds(rows, pd_economies, longest),
            self.lgd.by_month(rows, lgd_economies),
            exposures_by_month(
                contracts.balance,
                contracts.monthly_rate,
                contracts.months,
                contracts.repayment,
                self.exposure_timing,
                contracts.drawing,
            ),
            discount_factors_by_month(contracts.monthly_eir, self.discount_timing),
            strict=False,
        )
        on_book = np.ones(len(contracts.months))  # The chance that a loan has neither prepaid nor matured.
        not_prepaying = 1 - contracts.monthly_prepayment
        any_prepays = contracts.monthly_prepayment.any()
        for month, (marginal_pd, lgd, ead, discount_factor) in enumerate(terms_by_month, 1):
            if month > shortest:
                on_book[contracts.months < month] = 0
            if any_prepays or month > shortest:
                marginal_pd *= on_book
                on_book *= not_prepaying
            yield LossTerms(marginal_pd, lgd, ead, discount_factor)

    def _economies(self, rows: AuditedRows) -> tuple[Iterator[Economy], Iterator[Economy]]:
        """Return the monthly economies once for the PD and once for the LGD, which reads them only with a model."""
        economies = self.drivers.economies(rows)
        if self.lgd.estimate is None:
            return economies, iter(())
        for_pd, for_lgd = tee(economies)
        return for_pd, for_lgd
