"""What `validate walk-forward` refits: the spec that a model records, a spec file, or the default options."""

from typing import Any

from baselcli.documents import Document, read_document
from baselcli.errors import InputError, listed
from baselcli.fit import FitLgdSpec, FitPdSpec, FitResult, estimate_lgd, estimate_pd
from baselcli.model import Model, inherit_missing_codes, recorded
from baselcli.sample import AnySampleSpec, DefaultFlag, RealisedLoss, Sample
from baselcli.tables import Reading, Resources, Table

FitSpec = FitPdSpec | FitLgdSpec
_NOT_ABOUT_THE_FIT = {"output", "chart", "json", "quiet", "debug", *Resources.model_fields, *Reading.model_fields}


def recorded_fit(model: Model, name: str, table: Table) -> Document:
    """The table takes on the model's missing-value codes in every column, as any may be a candidate."""
    if not (spec := recorded(model, "spec")):
        raise InputError(f"{name} does not record how it was fitted. Pass --fit-spec or --target instead.")
    for column in spec.get("features") or table.columns:
        if found := table.find(str(column)):
            inherit_missing_codes(model, table, found)
    if model.calibration or model.master_scale:
        table.runtime.warn(
            f"The calibration of {name} is not applied to the refits, as it was set with hindsight. Their levels are "
            "those of the regression alone."
        )
    return Document(name, spec)


def fit_file(path: str, table: Table) -> Document:
    table.runtime.reads(path)
    document, stated = read_document(path), table.reading.stated()
    if reading := [key for key in Reading.model_fields if key in document.content and key not in stated]:
        raise InputError(f"{document.name} sets {listed(reading)}, which must be given to this command as well.")
    return document


def sample_options(document: Document) -> dict[str, Any]:
    return {key: value for key, value in document.content.items() if key in AnySampleSpec.model_fields}


def fit_spec_of(document: Document, sample: Sample, date: str) -> FitSpec:
    """The document's method, on the sample as it is read here."""
    content = {key: value for key, value in document.content.items() if key not in _NOT_ABOUT_THE_FIT}
    content = {key: value for key, value in content.items() if key not in AnySampleSpec.model_fields}
    document = Document(document.name, content | fit_options(sample), document.lines)
    spec: FitSpec = document.parse(FitPdSpec) if isinstance(sample.outcome, DefaultFlag) else document.parse(FitLgdSpec)
    return spec.model_copy(update={"exclude": (*spec.exclude, date)})


def fit_options(sample: Sample) -> dict[str, Any]:
    """The options under which a fit reads a table as this sample does."""
    outcome = sample.outcome
    assert outcome
    options: dict[str, Any] = {"target": outcome.column, "weight": sample.weight, "cluster": sample.cluster}
    options["sampling_weights"] = sample.sampling_weights and sample.weight is not None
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


def refit(table: Table, spec: FitSpec) -> FitResult:
    return estimate_pd(table, spec) if isinstance(spec, FitPdSpec) else estimate_lgd(table, spec)
