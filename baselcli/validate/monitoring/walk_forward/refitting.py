"""What `validate walk-forward` refits: the spec that a model records, a spec file, or the default options."""

from dataclasses import dataclass
from typing import Any

from baselcli.documents import Document, read_document
from baselcli.errors import InputError, listed
from baselcli.fit import FitLgdSpec, FitPdSpec, FitResult, estimate_lgd, estimate_pd
from baselcli.model import Model, PdModel, inherit_missing_codes, model_types, open_model, recorded_section, source_name
from baselcli.sample import AnySampleSpec, DefaultFlag, RealisedLoss, Sample
from baselcli.tables import Reading, Resources, Table
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec

RefitSpec = FitPdSpec | FitLgdSpec
_SAMPLE_OPTIONS = set(AnySampleSpec.model_fields)
_RUN_OPTIONS = {"output", "chart", "json", "quiet", "debug", *Resources.model_fields, *Reading.model_fields}
"""A spec file may hold these options, which are about running the command and not about the fit."""


@dataclass(frozen=True)
class RefitPlan:
    """The spec that is fitted in every period, and the sample that it is fitted on."""

    fit_spec: RefitSpec
    sample: Sample
    model: Model | None
    """The model whose spec this is, if one was named."""

    @classmethod
    def of(cls, table: Table, date: str, spec: WalkForwardSpec) -> "RefitPlan":
        if spec.model is not None and spec.fit_spec:
            raise InputError("Give --model or --fit-spec, not both.")
        model = None
        if spec.model is not None:
            model = open_model(spec.model, table.runtime, *model_types(spec.kind))
            document = _recorded_spec(model, source_name(spec.model), table)
            sample = Sample.of(table, spec, [model])
        else:
            document = _spec_file(spec.fit_spec, table) if spec.fit_spec else Document("the options", {})
            sample = _sample_without_model(table, document, spec)
        return cls(_fit_spec(document, sample, date), sample, model)

    @property
    def is_pd(self) -> bool:
        return isinstance(self.fit_spec, FitPdSpec)

    @property
    def fit_command(self) -> str:
        return "fit-pd" if self.is_pd else "fit-lgd"


def refit(table: Table, spec: RefitSpec) -> FitResult:
    """Fit a PD or an LGD model, as the type of the spec says."""
    return estimate_pd(table, spec) if isinstance(spec, FitPdSpec) else estimate_lgd(table, spec)


def _recorded_spec(model: Model, name: str, table: Table) -> Document:
    """Return the spec that the model was fitted with.

    The table takes on the model's missing-value codes in every column, as any of them may be a candidate feature.
    """
    spec = recorded_section(model, "spec")
    if not spec:
        raise InputError(f"{name} does not record how it was fitted. Pass --fit-spec or --target in place of --model.")
    for feature in spec.get("features") or table.columns:
        if column := table.find(str(feature)):
            inherit_missing_codes(model, table, column)
    has_master_scale = isinstance(model, PdModel) and model.master_scale
    if model.calibration or has_master_scale:
        table.runtime.notices.warn(
            "calibration_not_refitted",
            f"The calibration of {name} is not applied to the refits, as it was set with hindsight. Their levels are "
            "those of the regression alone.",
        )
    return Document(name, spec)


def _spec_file(path: str, table: Table) -> Document:
    """Read a spec file. The table is already open, so the file's options for reading it must have been given too."""
    table.runtime.reads(path)
    document = read_document(path)
    stated = table.reading.stated()
    if unstated := [key for key in Reading.model_fields if key in document.content and key not in stated]:
        raise InputError(f"{document.name} sets {listed(unstated)}, which must be given to this command as well.")
    return document


def _sample_without_model(table: Table, document: Document, spec: WalkForwardSpec) -> Sample:
    """Read the sample as the document says, except where the command's own flags say otherwise."""
    left_to_document = _SAMPLE_OPTIONS - spec.model_fields_set
    content = {key: value for key, value in document.content.items() if key in left_to_document}
    from_document = Document(document.name, content, document.lines).parse(AnySampleSpec)
    options = spec.as_spec(AnySampleSpec, **from_document.model_dump(exclude_unset=True))
    if options.target is None:
        raise InputError("Say what to refit: --model MODEL, --fit-spec FILE or --target COL.")
    kind = "lgd" if "method" in document.content else spec.kind  # Only `fit-lgd` has the option `method`.
    return Sample.of(table, options, [], kind)


def _fit_spec(document: Document, sample: Sample, date: str) -> RefitSpec:
    """Combine the document's method with the sample as it is read here. The date is never a feature."""
    method = {key: value for key, value in document.content.items() if key not in _RUN_OPTIONS | _SAMPLE_OPTIONS}
    combined = Document(document.name, method | _sample_options(sample), document.lines)
    is_pd = isinstance(sample.outcome, DefaultFlag)
    spec: RefitSpec = combined.parse(FitPdSpec) if is_pd else combined.parse(FitLgdSpec)
    return spec.model_copy(update={"exclude": (*spec.exclude, date)})


def _sample_options(sample: Sample) -> dict[str, Any]:
    """Return the options under which a fit reads a table as this sample does."""
    outcome = sample.outcome
    assert outcome
    options: dict[str, Any] = {
        "target": outcome.column,
        "weight": sample.weight,
        "cluster": sample.cluster,
        "sampling_weights": sample.sampling_weights and sample.weight is not None,
    }
    if isinstance(outcome, DefaultFlag):
        return options | {"event": outcome.event}
    assert isinstance(outcome, RealisedLoss)
    return options | {
        "predicts": "recovery" if outcome.is_recovery else "lgd",
        "unit": "percent" if outcome.whole == 100 else "fraction",
        "resolved": outcome.resolved.column if outcome.resolved else None,
        "include_open": outcome.resolved is None,
        "projected": outcome.projection is not None,
    }
