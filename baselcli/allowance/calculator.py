"""Each loan's allowance: its losses in each scenario, weighted by probability, over the horizon that its stage sets."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from baselcli.allowance.projection.contracts import ContractColumns, Contracts
from baselcli.allowance.projection.curve_sources import curves_of_matrix, curves_of_table
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.projection.lgd import LgdForecast
from baselcli.allowance.projection.losses import LossProjection
from baselcli.allowance.projection.models import EclModels
from baselcli.allowance.projection.pd_curves import PdCurves
from baselcli.allowance.scenarios.paths import read_drivers
from baselcli.allowance.scenarios.weights import scenario_weights
from baselcli.allowance.spec import BookSpec, EclSpec
from baselcli.allowance.staging import NOT_GIVEN, StagingRules
from baselcli.book import ArrearsCounts
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.ecl import DiscountTiming, ExpectedLosses
from baselcli.formulas.staging import STAGE_OF_REASON, StageReason, annualised_pd
from baselcli.model import Audit, AuditedRows
from baselcli.tables import Chunk, GroupTotals, Needs, Segments, Table, add_up, sum_by


class AllowanceSummary(NamedTuple):
    """What the result and its notices need to know of the loans. It adds up over chunks."""

    cells: GroupTotals
    """The balance, the two ECLs and the allowance, by `segment * len(StageReason) + reason`."""
    scenario_allowances: Floats
    worse_than_given: GroupTotals
    """The balance and the allowance of the loans that are in a worse stage than the book gives them, by reason."""
    revolving_loans: int
    drawing_loans: int
    """The number of performing loans that are expected to draw more before a default."""
    loans_past_scenarios: int
    """The number of performing loans that mature after a scenario has ended."""
    loans_past_fitted_ages: int
    """The number of performing loans that grow older than any that the lifetime model was fitted on."""
    arrears: ArrearsCounts
    audit: Audit


@dataclass(frozen=True)
class AllowanceCalculator:
    """What is done to each chunk of the loans."""

    projection: LossProjection
    staging: StagingRules
    weights: dict[str, float]
    """The probability of each scenario."""
    segments: Segments

    @classmethod
    def of(cls, book: Table, spec: EclSpec) -> Self:
        """Open the models, curves and scenarios that the options name, and find the columns of the book."""
        models = EclModels.open(book, spec)
        pd_sources = [source for source in (spec.curves, spec.matrix, models.hazards) if source is not None]
        if len(pd_sources) != 1:
            raise InputError("Give the PDs by one of --curves TABLE, --matrix TABLE and a --model from `lifetime fit`.")
        curves = _read_curves(book, spec)
        weights = scenario_weights(spec, curves.scenarios if curves else ())
        projection = _plan_projection(book, spec, models, curves, list(weights))
        return cls(projection, StagingRules.of(book, spec), weights, Segments.of(book, spec.by))

    @property
    def needs(self) -> Needs:
        return self.projection.needs + self.staging.needs + self.segments.needs

    def __call__(self, chunk: Chunk) -> tuple[dict[str, Any], AllowanceSummary]:
        """Return the columns to add to the chunk, and its summary."""
        balance = self.projection.contracts.balances(chunk)
        status = self.staging.status(chunk)
        in_default = status.in_default
        performing = AuditedRows(chunk.filter(~in_default))
        contracts = self.projection.read_contracts(performing)
        losses, losses_audit = self._losses(performing, contracts, AuditedRows(chunk.filter(in_default)), in_default)

        # The losses are weighted, and never the drivers. A loan is then staged once, on its weighted PD.
        weighted = ExpectedLosses(*map(self._probability_weighted, losses))
        yearly_pd = weighted.pd_12m.copy()
        yearly_pd[~in_default] = annualised_pd(yearly_pd[~in_default], contracts.months)
        rows = AuditedRows(chunk)
        reasons = self.staging.reasons(rows, status, yearly_pd, weighted.pd_lifetime)
        stages = STAGE_OF_REASON[reasons]
        scenario_allowances = np.where(stages == 1, losses.ecl_12m, losses.ecl_lifetime)
        # A POCI loan carries only the change in its lifetime ECL.
        scenario_allowances -= np.nan_to_num(status.initial_ecl)
        allowance = self._probability_weighted(scenario_allowances)

        columns = {
            "stage": pa.nulls(len(chunk), pa.int8()) if self.staging.is_cecl else stages,
            "stage_reason": pa.array(self.staging.reason_labels).take(reasons),
            "cumulative_pd_12m": np.where(in_default, 1, weighted.pd_12m),
            "cumulative_pd_lifetime": np.where(in_default, 1, weighted.pd_lifetime),
            "ecl_12m": weighted.ecl_12m,
            "ecl_lifetime": weighted.ecl_lifetime,
            "allowance": allowance,
        }
        if len(self.weights) > 1:
            for scenario, allowances in zip(self.weights, scenario_allowances, strict=True):
                columns[f"allowance_{scenario}"] = allowances

        hazards = self.projection.hazards
        is_worse = (status.given_stage != NOT_GIVEN) & (stages > status.given_stage)
        return columns, AllowanceSummary(
            cells=sum_by(
                self.segments.codes(chunk) * len(StageReason) + reasons,
                balance=balance,
                ecl_12m=weighted.ecl_12m,
                ecl_lifetime=weighted.ecl_lifetime,
                allowance=allowance,
            ),
            scenario_allowances=scenario_allowances.sum(axis=1),
            worse_than_given=sum_by(reasons[is_worse], balance=balance[is_worse], allowance=allowance[is_worse]),
            revolving_loans=int(self.projection.contracts.is_revolving(chunk).sum()),
            drawing_loans=int((contracts.drawing > 0).sum()),
            loans_past_scenarios=int((contracts.months > self.projection.drivers.months_on_paths).sum()),
            loans_past_fitted_ages=hazards.count_past_fitted_ages(performing.chunk, contracts.months) if hazards else 0,
            arrears=self.staging.count_arrears(status),
            audit=add_up(losses_audit, rows.audit),
        )

    def _losses(
        self, performing: AuditedRows, contracts: Contracts, defaulted: AuditedRows, in_default: Mask
    ) -> tuple[ExpectedLosses, Audit]:
        """Return the PDs and losses of all the loans as (scenarios, loans). A loan in default has a PD of 1."""
        figures = np.ones((len(ExpectedLosses._fields), len(self.weights), len(in_default)))
        figures[:, :, ~in_default], audit = self.projection.losses(performing, contracts)
        losses = ExpectedLosses(*figures)
        loss_in_default = self.projection.losses_in_default(defaulted)
        losses.ecl_12m[:, in_default] = loss_in_default
        losses.ecl_lifetime[:, in_default] = loss_in_default
        return losses, add_up(audit, defaulted.audit)

    def _probability_weighted(self, by_scenario: Floats) -> Floats:
        """Average over the scenarios. Unlike a matrix product, this sum does not depend on a loan's place."""
        weights = np.array(list(self.weights.values()))
        return (by_scenario * weights[:, None]).sum(axis=0)


def _read_curves(book: Table, spec: EclSpec) -> PdCurves | None:
    if spec.matrix is not None:
        return curves_of_matrix(book, spec)
    if spec.curves is not None:
        return curves_of_table(book, spec)
    return None


def _plan_projection(
    book: Table, spec: EclSpec, models: EclModels, curves: PdCurves | None, scenarios: list[str]
) -> LossProjection:
    """Put together the sources of the PD, the LGD and the EAD. Without `curves`, the PDs are the lifetime model's."""
    drivers = read_drivers(book, spec, scenarios, models)
    pds: PdCurves | HazardForecast
    if curves:
        pds = curves.of_scenarios(scenarios)
    else:
        assert models.hazards
        pds = HazardForecast.of(book, models.hazards, drivers)
    contracts = ContractColumns.of(book, spec.as_spec(BookSpec), pds_have_prepayment=pds.has_prepayment)
    default_timing: DiscountTiming = "none" if spec.cecl else "end"
    return LossProjection(
        contracts=contracts,
        pds=pds.without_prepayment() if contracts.cpr else pds,
        lgd=LgdForecast.of(book, spec, models.lgd, scenarios),
        ead_estimate=models.ead,
        drivers=drivers,
        exposure_timing=spec.exposure,
        discount_timing=spec.discount or default_timing,
    )
