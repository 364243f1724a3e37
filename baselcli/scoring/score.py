"""`score`: stream loans through a PD, an LGD or an EAD model, or several."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from baselcli.errors import InputError, listed
from baselcli.model import (
    IMPUTED,
    Audit,
    Model,
    ModelSource,
    Rows,
    adverse_reasons,
    audit_notices,
    bound,
    check_card_options,
    count_far_outside,
    model_types,
    open_model,
    points,
    predicted_columns,
    range_warnings,
)
from baselcli.scoring.exposure import Exposure, ExposureSpec
from baselcli.scoring.result import ScoreResult
from baselcli.specs import Names, Repeated, option
from baselcli.tables import Chunk, Needs, Sink, Table, write_extended


class ScoreSpec(ExposureSpec):
    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        ...,
        "Model file. Give a PD and an LGD model for expected loss, and an EAD model for credit lines.",
        "MODEL",
        min_length=1,
    )
    keep: Names | None = option(None, "Input columns to carry into the output. Default: all.", "A,B")
    strict: bool = option(False, "Refuse categories that the model has not seen.")
    points: bool = option(False, "Add scorecard points.")
    reasons: int = option(0, "Add each account's N main adverse reasons (binned models).", "N", ge=0, le=100)


def open_models(sources: Sequence[ModelSource], table: Table, spec: ExposureSpec | None = None) -> dict[str, Model]:
    """At most one PD, one LGD and one EAD model, by kind, bound to the table's columns. `spec` may name the drawn
    amount and the limit; without it, an EAD model is refused."""
    models = [open_model(source, table.runtime, *((Model,) if spec else model_types(None))) for source in sources]
    line = (spec.drawn, spec.limit) if spec else ()
    by_kind: dict[str, Model] = {
        kind: bound(model, table, *line) for kind in ("pd", "lgd", "ead") for model in models if model.kind == kind
    }
    if len(by_kind) < len(models):
        raise InputError(
            "Two of the models are of one kind. Give one PD, one LGD and one EAD model at most; "
            "`validate compare` sets rivals side by side."
        )
    return by_kind


def _score_chunk(
    chunk: Chunk, *, models: dict[str, Model], exposure: Exposure | None, strict: bool, with_points: bool, reasons: int
) -> tuple[dict[str, Any], tuple[dict[str, float], Audit]]:
    rows = Rows(chunk, strict)
    added = {name: values for model in models.values() for name, values in predicted_columns(model, rows).items()}
    totals = {"n": len(chunk)} | {kind: added[model.output].sum() for kind, model in models.items()}
    for model in models.values():
        count_far_outside(model, rows)
    if with_points:
        added["points"] = points(models["pd"], rows)
    if reasons:
        added |= adverse_reasons(models["pd"], rows, reasons)
    if exposure:
        ead = added["predicted_ead"] if exposure.model else exposure.values(rows)
        totals["ead"] = ead.sum()
        if exposure.limit:
            added["ead"] = ead
        if "pd" in models and "lgd" in models:
            added["expected_loss"] = ead * added["predicted_pd"] * added["predicted_lgd"]
            totals["expected_loss"] = added["expected_loss"].sum()
    return added, (totals, rows.audit)


def score(table: Table, spec: ScoreSpec, sink: Sink) -> ScoreResult:
    models = open_models(spec.model, table, spec)
    has_loss_rate = "pd" in models and "lgd" in models
    exposure = Exposure.of(spec, table, by_default=has_loss_rate, model=models.get("ead"))
    check_card_options(models.get("pd"), spec.points, spec.reasons)
    needs = sum((model.needs for model in models.values()), exposure.needs if exposure else Needs())
    compute = partial(
        _score_chunk,
        models=models,
        exposure=exposure,
        strict=spec.strict,
        with_points=spec.points,
        reasons=spec.reasons,
    )
    totals, audit = write_extended(table, sink, compute, needs, spec.keep, "Scoring")

    table.runtime.notices.extend(audit_notices(audit))
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    if has_loss_rate and not exposure:
        notes += ("No expected_loss was added, as no exposure was given. Pass --ead COL.",)
    if not has_loss_rate and exposure and not exposure.model:
        warnings += ("No expected_loss was added: it needs both a PD and an LGD model.",)
    n, ead, loss = int(totals["n"]), totals.get("ead"), totals.get("expected_loss")
    if blank := [column for (column, what), rows in audit.items() if what == IMPUTED and rows == n > 1]:
        warnings += (f"Every value of {listed(blank)} is missing. Has the feed changed?",)
    warnings += tuple(warning for model in models.values() for warning in range_warnings(model, audit, n))
    if not n:
        warnings += (f"{table.name} has no rows.",)
    return ScoreResult(
        n=n,
        mean_pd=totals["pd"] / n if n and "pd" in totals else None,
        mean_lgd=totals["lgd"] / n if n and "lgd" in totals else None,
        ead=ead,
        expected_loss=loss,
        expected_loss_rate=loss / ead if ead and loss is not None else None,
        replaced=[{"column": column, "rows": rows, "what": what.text} for (column, what), rows in audit.items()],
        notes=notes,
        warnings=warnings,
    )
