"""`score`: stream loans through a PD, an LGD or an EAD model, or several."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from baselcli.book import DRAWN, LIMIT, check_book, warn_of_unused_columns
from baselcli.errors import InputError, listed
from baselcli.model import (
    IMPUTED,
    MODEL_TYPES,
    Audit,
    AuditedRows,
    BestEstimate,
    LevelTerm,
    LgdModel,
    Model,
    ModelSource,
    PdModel,
    RegulatoryEstimate,
    audit_notices,
    best_estimate_columns,
    bind_to_table,
    check_scorecard_options,
    open_model,
    row_counts,
    scorecard_columns,
)
from baselcli.notices import Notice, NoticeLog
from baselcli.scoring.exposure import Exposure, ExposureSpec
from baselcli.scoring.result import ScoreResult
from baselcli.specs import Names, Repeated, option, unused_option
from baselcli.tables import Chunk, Needs, Sink, Table, Totals, sum_all, write_with_added_columns

BEST_ESTIMATE_LOSS = "best_estimate_expected_loss"
_FURTHER_COLUMNS = {
    "pd": ("grade_pd", "best_estimate_pd"),
    "lgd": ("downturn_lgd", "best_estimate_lgd"),
    "ead": ("downturn_ead", "best_estimate_ead"),
}
"""The estimates that a calibrated model of each kind may add beside its prediction."""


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
    """Open at most one PD, one LGD and one EAD model, and return them by kind, bound to the table's columns.

    `spec` may name the table's drawn amount and limit. Without it, an EAD model is refused.
    """
    allowed_types: tuple[type[Model], ...] = (Model,) if spec else (PdModel, LgdModel)
    models = [open_model(source, table.runtime, *allowed_types) for source in sources]
    line = spec or ExposureSpec()
    by_kind: dict[str, Model] = {
        kind: bind_to_table(model, table, line.drawn, line.limit)
        for kind in MODEL_TYPES
        for model in models
        if model.kind == kind
    }
    if len(by_kind) < len(models):
        raise InputError(
            "Two of the models are of one kind. Give one PD, one LGD and one EAD model at most; "
            "`validate compare` sets rivals side by side."
        )
    return by_kind


def score(table: Table, spec: ScoreSpec, sink: Sink) -> ScoreResult:
    """Write the table to the sink with the models' predictions added, and return their totals."""
    scorer = _Scorer.of(table, spec)
    _check_inputs(table, scorer, spec.keep)
    totals, audit = write_with_added_columns(table, sink, scorer.score_chunk, scorer.needs, spec.keep, "Scoring")
    table.runtime.notices.extend(audit_notices(audit))

    rows = int(totals.n)
    ead = totals.sums.get("ead")
    expected_loss = totals.sums.get("expected_loss")
    return ScoreResult(
        n=rows,
        mean_pd=_mean_if_known(totals, "predicted_pd"),
        mean_lgd=_mean_if_known(totals, "predicted_lgd"),
        ead=ead,
        expected_loss=expected_loss,
        expected_loss_rate=expected_loss / ead if ead and expected_loss is not None else None,
        mean_best_estimate_pd=_mean_if_known(totals, "best_estimate_pd"),
        mean_best_estimate_lgd=_mean_if_known(totals, "best_estimate_lgd"),
        best_estimate_ead=totals.sums.get("best_estimate_ead"),
        best_estimate_expected_loss=totals.sums.get(BEST_ESTIMATE_LOSS),
        replaced=[
            {"column": column, "rows": count, "what": what.text} for (column, what), count in row_counts(audit).items()
        ],
        notices=tuple(scorer.notices(table.name, rows, audit)),
    )


def _check_inputs(table: Table, scorer: "_Scorer", keep: Sequence[str] | None) -> None:
    """Warn of what would make the output mislead: old scores that stay, and a book whose total is not what it seems."""
    if stale := scorer.stale_columns(table, keep):
        table.runtime.notices.warn(
            "stale_scores",
            f"{table.name} was scored before, and this run does not renew its {listed(stale)}. A later command would "
            "take the old values for new ones, so leave them out with --keep.",
        )
    exposure = scorer.exposure
    if exposure is None:
        return
    check_book(table)
    if DRAWN.is_name(exposure.column) and not exposure.limit:
        remedy = f"The exposure leaves out what is undrawn. Pass --drawn {exposure.column} --limit {{column}} --ccf X."
        warn_of_unused_columns(table, {LIMIT: remedy}, used=scorer.needs.numbers)


def _mean_if_known(totals: Totals, name: str) -> float | None:
    return totals.mean(name) if totals.n and name in totals.sums else None


@dataclass(frozen=True)
class _Scorer:
    """The models by kind, and all else that it takes to score a chunk."""

    models: dict[str, Model]
    best_estimates: tuple[BestEstimate[Model], ...]
    exposure: Exposure | None
    strict: bool
    with_points: bool
    reasons: int

    @classmethod
    def of(cls, table: Table, spec: ScoreSpec) -> "_Scorer":
        models = open_models(spec.model, table, spec)
        exposure = Exposure.of(spec, table, by_default=_has_pd_and_lgd(models), model=models.get("ead"))
        check_scorecard_options(models.get("pd"), spec.points, spec.reasons)
        best_estimates = tuple(BestEstimate.of(model) for model in models.values())
        return cls(models, best_estimates, exposure, spec.strict, spec.points, spec.reasons)

    @property
    def needs(self) -> Needs:
        of_exposure = self.exposure.needs if self.exposure else Needs()
        return sum((model.needs for model in self.models.values()), of_exposure)

    def stale_columns(self, table: Table, keep: Sequence[str] | None) -> list[str]:
        """Return the columns of an earlier scoring that the output carries on, though their model has been replaced."""
        rescored = [kind for kind, model in self.models.items() if table.find(model.output)]
        earlier = [name for kind in rescored for name in _FURTHER_COLUMNS[kind]]
        with_margin = [estimate.output for estimate in self.best_estimates if estimate.has_margin]
        renewed = [*with_margin, *(RegulatoryEstimate.of(model).output for model in self.models.values())]
        if rescored:
            earlier += ["expected_loss", BEST_ESTIMATE_LOSS]
        if self.exposure and _has_pd_and_lgd(self.models):
            renewed += ["expected_loss", BEST_ESTIMATE_LOSS] if with_margin else ["expected_loss"]
        carried = table.columns if keep is None else [table.find(name) for name in keep]
        return [name for name in earlier if name in carried and name not in renewed]

    def score_chunk(self, chunk: Chunk) -> tuple[dict[str, Any], tuple[Totals, Audit]]:
        """Return the columns to add to a chunk, with their totals and the audit of replaced values."""
        rows = AuditedRows(chunk, self.strict)
        added: dict[str, Any] = {}
        for model in self.models.values():
            added |= model.predicted_columns(rows)
        pd_model = self.models.get("pd")
        if isinstance(pd_model, PdModel):
            added |= scorecard_columns(pd_model, rows, self.with_points, self.reasons)

        to_sum = {model.output: added[model.output] for model in self.models.values()}
        best = best_estimate_columns(self.best_estimates, rows)
        if self.exposure:
            ead = added["predicted_ead"] if self.exposure.model else self.exposure.values(rows)
            to_sum["ead"] = ead
            if self.exposure.limit:
                added["ead"] = ead
            if _has_pd_and_lgd(self.models):
                added["expected_loss"] = ead * added["predicted_pd"] * added["predicted_lgd"]
                to_sum["expected_loss"] = added["expected_loss"]
                if best:
                    best[BEST_ESTIMATE_LOSS] = (
                        best.get("best_estimate_ead", ead)
                        * best.get("best_estimate_pd", added["predicted_pd"])
                        * best.get("best_estimate_lgd", added["predicted_lgd"])
                    )
        return added | best, (sum_all(len(chunk), **to_sum, **best), rows.audit)

    def notices(self, table_name: str, rows: int, audit: Audit) -> list[Notice]:
        """Return the notices about the run as a whole."""
        log = NoticeLog()
        if _has_pd_and_lgd(self.models):
            if not self.exposure:
                log.note(
                    "expected_loss_not_computed",
                    "No expected_loss was added, as no exposure was given. Pass --ead COL.",
                )
        elif self.exposure and not self.exposure.model:
            log.warn("exposure_not_used", "No expected_loss was added: it needs both a PD and an LGD model.")
        for estimate in self.best_estimates:
            log.extend(estimate.warnings())
        terms = [term for model in self.models.values() for term in model.all_terms]
        if self.strict and not any(isinstance(term, LevelTerm) for term in terms):
            log.add(unused_option("strict", "because no model reads a category"))
        all_missing = [column for (column, what), count in audit.items() if what == IMPUTED and count == rows]
        if all_missing and rows > 1:
            log.warn("column_all_missing", f"Every value of {listed(all_missing)} is missing. Has the feed changed?")
        if not rows:
            log.warn("empty_table", f"{table_name} has no rows.")
        return list(log)


def _has_pd_and_lgd(models: dict[str, Model]) -> bool:
    return "pd" in models and "lgd" in models
