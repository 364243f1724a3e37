"""Each loan's allowance: its losses in each scenario, weighted by probability, over the horizon that its stage sets."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from baselcli.allowance.projection.contracts import ContractColumns
from baselcli.allowance.projection.curve_sources import curves_of_matrix, curves_of_table
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.projection.lgd import LgdForecast
from baselcli.allowance.projection.losses import LossProjection
from baselcli.allowance.projection.models import EclModels
from baselcli.allowance.projection.pd_curves import PdCurves
from baselcli.allowance.scenarios.paths import read_drivers
from baselcli.allowance.scenarios.weights import scenario_weights
from baselcli.allowance.spec import BookSpec, EclSpec
from baselcli.allowance.staging import StagingRules
from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.ecl import DiscountTiming, ExpectedLosses
from baselcli.formulas.staging import STAGE_OF_REASON, StageReason
from baselcli.model import Audit, AuditedRows
from baselcli.tables import Chunk, GroupTotals, Needs, Segments, Table, add_up, sum_by


class AllowanceSummary(NamedTuple):
    """What the result and its notices need to know of the loans. It adds up over chunks."""

    cells: GroupTotals
    """The balance, the two ECLs and the allowance, by `segment * len(StageReason) + reason`."""
    scenario_allowances: Floats
    revolving_loans: int
    """The number of performing loans that are revolving."""
    days_past_due: set[float]
    """The distinct days past due above 0, capped at a month. They show whether the column counts months."""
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
        delinquency = self.staging.delinquency(chunk)
        in_default = delinquency.in_default
        performing = chunk.filter(~in_default)
        defaulted = AuditedRows(chunk.filter(in_default))
        losses, projection_audit = self._losses(performing, defaulted, in_default, balance)

        # The losses are weighted, and never the drivers. A loan is then staged once, on its weighted PD.
        weighted = ExpectedLosses(*map(self._probability_weighted, losses))
        rows = AuditedRows(chunk)
        initial_ecl = self.staging.initial_ecls(chunk)
        is_poci = ~np.isnan(initial_ecl)
        reasons = self.staging.reasons(rows, delinquency, is_poci, weighted)
        stages = STAGE_OF_REASON[reasons]
        scenario_allowances = np.where(stages == 1, losses.ecl_12m, losses.ecl_lifetime)
        scenario_allowances -= np.nan_to_num(initial_ecl)  # A POCI loan carries only the change in its lifetime ECL.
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

        days = delinquency.days_past_due
        return columns, AllowanceSummary(
            cells=sum_by(
                self.segments.codes(chunk) * len(StageReason) + reasons,
                balance=balance,
                ecl_12m=weighted.ecl_12m,
                ecl_lifetime=weighted.ecl_lifetime,
                allowance=allowance,
            ),
            scenario_allowances=scenario_allowances.sum(axis=1),
            revolving_loans=int(self.projection.contracts.is_revolving(performing).sum()),
            days_past_due=set(np.unique(np.minimum(days[days > 0], DAYS_IN_MONTH)).tolist()),
            audit=add_up(add_up(projection_audit, rows.audit), defaulted.audit),
        )

    def _losses(
        self, performing: Chunk, defaulted: AuditedRows, in_default: Mask, balance: Floats
    ) -> tuple[ExpectedLosses, Audit]:
        """Return the PDs and losses of all the loans as (scenarios, loans), and the audit of the performing ones.

        A loan in default has a PD of 1. It loses its LGD times its balance, with no further discounting.
        """
        figures = np.ones((len(ExpectedLosses._fields), len(self.weights), len(balance)))
        figures[:, :, ~in_default], audit = self.projection.losses(performing)
        losses = ExpectedLosses(*figures)
        loss_in_default = self.projection.lgd.today(defaulted) * balance[in_default]
        losses.ecl_12m[:, in_default] = loss_in_default
        losses.ecl_lifetime[:, in_default] = loss_in_default
        return losses, audit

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
    contracts = ContractColumns.of(book, spec.part(BookSpec), pds_have_prepayment=pds.has_prepayment)
    default_timing: DiscountTiming = "none" if spec.cecl else "end"
    return LossProjection(
        contracts=contracts,
        pds=pds.without_prepayment() if contracts.cpr else pds,
        lgd=LgdForecast.of(book, spec, models.lgd, scenarios),
        ead_model=models.ead,
        drivers=drivers,
        exposure_timing=spec.exposure,
        discount_timing=spec.discount or default_timing,
    )
