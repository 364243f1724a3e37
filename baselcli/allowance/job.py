"""`ecl`: each loan's expected credit loss in each scenario, its stage, and the probability-weighted allowance."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.allowance.projection.contracts import ContractColumns, Repayment
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.projection.lgd import Lgd, best_estimate
from baselcli.allowance.projection.losses import Losses, Projection
from baselcli.allowance.projection.pd_curves import PdCurves, curves_of_matrix, curves_of_table
from baselcli.allowance.result import EclResult, ScenarioTotal, Totals
from baselcli.allowance.scenarios.paths import read_drivers, scenario_weights
from baselcli.allowance.schedule import Schedule
from baselcli.allowance.spec import BookSpec, EclSpec
from baselcli.allowance.staging import STAGES, Reason, Staging
from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import (
    Audit,
    HazardModel,
    Model,
    Rows,
    audit_notices,
    bound,
    open_model_file,
    range_warnings,
    source_name,
)
from baselcli.sample import bound_hazards
from baselcli.tables import Chunk, Needs, Part, Segments, Sink, Table, add_up, sums_by, write_extended


class _Sums(NamedTuple):
    """`by_cell` is (segments × reasons, measures): loans, balance, 12-month and lifetime loss, and the allowance."""

    by_cell: Floats
    by_scenario: Floats
    revolving: int
    arrears: set[float]
    audit: Audit


@dataclass(frozen=True)
class _Allowance:
    projection: Projection
    staging: Staging
    weights: dict[str, float]
    by: Segments

    @property
    def needs(self) -> Needs:
        return self.projection.needs + self.staging.needs + self.by.needs

    def __call__(self, chunk: Chunk) -> tuple[dict[str, Any], _Sums]:
        """A loan in default has a PD of 1, and loses its LGD of the balance with no further discounting."""
        projection, weights = self.projection, np.array(list(self.weights.values()))
        balance, in_default = projection.contracts.balances(chunk), self.staging.in_default(chunk)
        rows, performing, defaulted = Rows(chunk), chunk.filter(~in_default), Rows(chunk.filter(in_default))
        found = np.ones((len(Losses._fields), len(weights), len(chunk)))
        found[:, :, ~in_default], audit = projection.losses(performing)
        losses = Losses(*found)
        losses.ecl_12m[:, in_default] = projection.lgd.today(defaulted) * balance[in_default]
        losses.ecl_lifetime[:, in_default] = losses.ecl_12m[:, in_default]

        # The losses are weighted, and never the drivers. A sum in this order does not depend on a loan's place.
        mean = Losses(*((each * weights[:, None]).sum(axis=0) for each in losses))
        reasons = self.staging.reasons(rows, mean.pd_12m, mean.pd_lifetime)
        stages = STAGES[reasons]
        by_scenario = np.where(stages == 1, losses.ecl_12m, losses.ecl_lifetime)
        by_scenario -= np.nan_to_num(self.staging.initial_losses(chunk))
        allowance = (by_scenario * weights[:, None]).sum(axis=0)
        added = {
            "stage": pa.nulls(len(chunk), pa.int8()) if self.staging.is_cecl else stages,
            "stage_reason": pa.array(self.staging.words).take(reasons),
            "cumulative_pd_12m": np.where(in_default, 1, mean.pd_12m),
            "cumulative_pd_lifetime": np.where(in_default, 1, mean.pd_lifetime),
            "ecl_12m": mean.ecl_12m,
            "ecl_lifetime": mean.ecl_lifetime,
            "allowance": allowance,
        }
        if len(weights) > 1:
            added |= {f"allowance_{name}": each for name, each in zip(self.weights, by_scenario, strict=True)}

        measures = [np.ones(len(chunk)), balance, mean.ecl_12m, mean.ecl_lifetime, allowance]
        days = self.staging.days_past_due(chunk)
        return added, _Sums(
            by_cell=sums_by(self.by.codes(chunk) * len(Reason) + reasons, len(self.by.names) * len(Reason), measures),
            by_scenario=by_scenario.sum(axis=1),
            revolving=int((projection.contracts.repayments(performing) == Repayment.REVOLVING).sum()),
            arrears=set(np.unique(np.minimum(days[days > 0], 30)).tolist()),
            audit=add_up(add_up(audit, rows.audit), defaulted.audit),
        )


def _open_models(book: Table, spec: EclSpec) -> tuple[HazardModel | None, dict[str, Model]]:
    """The lifetime model, and the LGD and EAD models by kind."""
    hazards = None
    others: dict[str, Model] = {}
    opened = [open_model_file(source, book.runtime) for source in spec.model]
    if len({model.kind for model in opened}) < len(opened):
        raise InputError("Two of the models are of one kind. Give at most one each of lifetime, LGD and EAD.")
    for source, model in zip(spec.model, opened, strict=True):
        if isinstance(model, HazardModel):
            hazards = bound_hazards(model, book, spec.age, optional=model.drivers)
        elif isinstance(model, Model) and model.kind != "pd":
            others[model.kind] = bound(best_estimate(model, book.runtime), book, drawn=spec.balance)
        else:
            raise InputError(
                f"{source_name(source)} has `kind: {model.kind}`, which gives no PD over a loan's life. Fit one with "
                "`lifetime fit`, or give --curves by grade."
            )
    return hazards, others


def _plan(book: Table, spec: EclSpec) -> _Allowance:
    hazards, models = _open_models(book, spec)
    if sum(source is not None for source in (spec.curves, spec.matrix, hazards)) != 1:
        raise InputError("Give the PDs by one of --curves TABLE, --matrix TABLE and a --model from `lifetime fit`.")
    curves = None
    if hazards is None:
        curves = curves_of_table(book, spec) if spec.matrix is None else curves_of_matrix(book, spec)
    weights = scenario_weights(spec, curves.scenarios if curves else ())
    names = list(weights)
    drivers = read_drivers(book, spec, names, hazards, models.get("lgd"))

    pds: PdCurves | HazardForecast
    if hazards:
        pds = HazardForecast(hazards, frozenset(hazards.drivers) - set(book.columns), frozenset(drivers.long_run))
    else:
        assert curves
        pds = curves.of_scenarios(names)
    contracts = ContractColumns.of(book, spec.part(BookSpec), has_prepayment=pds.has_prepayment)
    projection = Projection(
        contracts=contracts,
        pds=pds.without_prepayment() if contracts.cpr else pds,
        lgd=Lgd.of(book, spec, models.get("lgd"), names),
        ead_model=models.get("ead"),
        drivers=drivers,
        exposure=spec.exposure,
        discount=spec.discount or ("none" if spec.cecl else "end"),
    )
    return _Allowance(projection, Staging.of(book, spec), weights, Segments.of(book, spec.by))


def expected_credit_loss(book: Table, spec: EclSpec, sink: Sink) -> EclResult:
    task = _plan(book, spec)
    schedule = Sink(book.runtime, spec.schedule) if spec.schedule else None
    loan = book.column(spec.id or book.find("account") or "id", "--id") if schedule else None
    sums = write_extended(book, sink, task, task.needs, spec.keep, "Projecting")
    cells = sums.by_cell.reshape(len(task.by.names), len(Reason), -1)
    if not cells[..., 0].any():
        raise InputError(f"{book.name} has no rows.")
    if schedule and loan:
        working = Schedule(task.projection, task.staging, loan, list(task.weights), schedule.part_writer)
        book.consume(working, task.needs + Needs(text=[loan]), partial(_fill, schedule), "Writing the schedule")
        schedule.close()

    by_reason, total = cells.sum(axis=0), Totals.of(cells.sum(axis=(0, 1)))
    stages, segments = () if spec.cecl else (1, 2, 3), task.by.names if task.by.column else ()
    notes, warnings = _remarks(task, spec, sums, total.n)
    return EclResult(
        standard="CECL" if spec.cecl else "IFRS 9",
        n=total.n,
        balance=total.balance,
        ecl_12m=total.ecl_12m,
        ecl_lifetime=total.ecl_lifetime,
        allowance=total.allowance,
        coverage=total.coverage,
        stages=[Totals.of(by_reason[stage == STAGES].sum(axis=0), stage=stage) for stage in stages],
        reasons=[
            Totals.of(
                by_reason[reason], stage=None if spec.cecl else int(STAGES[reason]), reason=task.staging.words[reason]
            )
            for reason in reversed(Reason)
            if by_reason[reason, 0]
        ],
        scenarios=[
            ScenarioTotal(name, weight, allowance)
            for (name, weight), allowance in zip(task.weights.items(), sums.by_scenario.tolist(), strict=True)
        ],
        segments=[Totals.of(cells[at].sum(axis=0), segment=name) for at, name in enumerate(segments)],
        segment_stages=[
            Totals.of(cells[at, stage == STAGES].sum(axis=0), segment=name, stage=stage)
            for at, name in enumerate(segments)
            for stage in stages
        ],
        conventions={"exposure": spec.exposure, "discount": task.projection.discount, "rate_basis": spec.rate_basis},
        notes=notes,
        warnings=warnings,
    )


def _fill(sink: Sink, outcomes: Iterator[list[Part]]) -> None:
    sink.restart()
    for part in (part for parts in outcomes for part in parts):
        sink.add(part)


def _remarks(task: _Allowance, spec: EclSpec, sums: _Sums, loans: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    projection = task.projection
    notes: list[str] = [*audit_notices(sums.audit)]
    warnings: list[str] = []
    hazards = projection.pds.model if isinstance(projection.pds, HazardForecast) else None
    for model in (hazards, projection.lgd.model, projection.ead_model):
        warnings += range_warnings(model, sums.audit, loans) if model else ()
    if hazards and hazards.ages:
        notes.append(f"Past the age of {hazards.ages[1]:g}, the oldest fitted, a loan's hazard is that of this age.")
    if projection.ead_model and not sums.revolving:
        warnings.append("The EAD model is not used, as no performing loan is revolving. Check --repayment.")
    if spec.cecl and not spec.cancellable and (sums.revolving or projection.contracts.undrawn):
        notes.append("Undrawn amounts carry a loss. For lines that can be cancelled at will, pass --cancellable.")
    if "dpd_unit" not in spec.model_fields_set and {1, 2} <= sums.arrears and max(sums.arrears) < 30:
        warnings.append(
            f"No loan is 30 days past due, but some are 1 or 2. If {spec.dpd} counts months, pass --dpd-unit months."
        )
    totals = sums.by_scenario
    if len(totals) > 1 and totals.any() and np.ptp(totals) == 0:
        warnings.append(f"The scenarios {listed(task.weights)} give one allowance, so their weights do nothing.")
    return tuple(notes), tuple(dict.fromkeys(warnings))
