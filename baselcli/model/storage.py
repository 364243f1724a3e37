"""Reading and writing model files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast

from pydantic import PlainValidator

from baselcli.documents import Document, dump_document, read_document
from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.model.credit_line import CreditLine
from baselcli.model.hazard import HazardModel
from baselcli.model.schema import FORMAT, MODEL_TYPES, LgdModel, Model, ModelFile, PdModel
from baselcli.model.stress_schema import StressModel
from baselcli.specs import Spec
from baselcli.tables import Reading, Runtime, Table
from baselcli.version import __version__

StoredModel = Model | StressModel | HazardModel
Wanted = TypeVar("Wanted", bound=StoredModel)
_FILE_TYPES: dict[str, Any] = {**MODEL_TYPES, "stress": StressModel, "lifetime": HazardModel}
_LEADING_KEYS = (
    "format",
    "kind",
    "method",
    "factor",
    "drawn",
    "limit",
    "utilisation",
    "switch_at",
    "column",
    "transform",
    "coefficient",
)


def _path_or_model(value: Any) -> Any:
    if not isinstance(value, str | os.PathLike | ModelFile):
        raise ValueError("give the path of a model file")
    return value


ModelSource = Annotated[Any, PlainValidator(_path_or_model)]
"""The path of a model file, or in Python a model."""


def load_model(path: str | Path) -> StoredModel:
    document = read_document(path)
    content = dict(document.content)
    if content.get("format") == str(FORMAT):
        content["format"] = FORMAT
    version = content.get("format")
    if version is None:
        raise InputError(f"{path} is not a model file: it has no `format: {FORMAT}` line.")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{path} is in model format {version}, newer than this baselcli reads ({FORMAT}). Upgrade baselcli."
        )
    # YAML that is cut at the end of a line is still YAML, so a file that baselcli wrote says where it ends.
    is_complete = str(content.pop("end", None)).lower() == "true"
    if content.pop("written_by", None) and not is_complete:
        raise InputError(f"{path} is cut short: its last line, `end: true`, is missing. Restore it, or fit it again.")
    document = Document(document.name, content, document.lines)
    return document.parse(_FILE_TYPES.get(str(content.get("kind")), Model))


def open_model_file(source: ModelSource, runtime: Runtime) -> StoredModel:
    if isinstance(source, StoredModel):
        return source
    runtime.reads(source)
    return load_model(source)


def open_model(source: ModelSource, runtime: Runtime, *wanted: type[Wanted]) -> Wanted:
    """Open a model that must be of one of the `wanted` types. `Model` stands for a PD, an LGD or an EAD model."""
    model = open_model_file(source, runtime)
    if not isinstance(model, wanted):
        raise InputError(f"{source_name(source)} has `kind: {model.kind}`, {_kind_error(model, wanted)}")
    if isinstance(model, PdModel):
        return cast(Wanted, _without_default_grade(model, source_name(source), runtime))
    return model


def _kind_error(model: StoredModel, wanted: tuple[type, ...]) -> str:
    if HazardModel in wanted:
        return "but a model from `lifetime fit` is needed here."
    if isinstance(model, HazardModel):
        return (
            "which this command does not take. Such a model is applied with `ecl`, and tested with `validate lifetime`."
        )
    if wanted == (StressModel,):
        return "but a model from `stress fit` is needed here."
    kinds = [kind for kind, model_type in _FILE_TYPES.items() if issubclass(model_type, wanted)]
    return f"but {' or '.join(kinds)} is needed here."


def model_types(kind: str | None) -> tuple[type[Model], ...]:
    """Return the type that a `--kind` flag names. Without one, a PD or an LGD model will do."""
    return (MODEL_TYPES[kind],) if kind else (PdModel, LgdModel)


def _without_default_grade(model: Model, name: str, runtime: Runtime) -> Model:
    """A grade with a PD of 1 holds no capital, so no loan with a lower PD may fall in it."""
    scale = model.master_scale or ()
    if len(scale) < 2 or scale[-1].pd < 1 or scale[-2].below == 1:
        return model
    runtime.warn(f"Grade {scale[-1].grade} of {name} means default, so its performing loans get {scale[-2].grade}.")
    return model.changed(master_scale=(*scale[:-2], scale[-2].model_copy(update={"below": 1.0}), scale[-1]))


def source_name(source: ModelSource) -> str:
    return "the model" if isinstance(source, ModelFile) else str(source)


def bound(model: Model, table: Table, drawn: str | None = None, limit: str | None = None) -> Model:
    """The model with its columns spelt as the table spells them. The table takes on the model's missing-value codes.

    `drawn` and `limit` are the table's names for those of an EAD model, where they differ.
    """
    named: dict[str | None, str] = {}
    if model.kind == "ead":
        line = CreditLine.of(table, drawn or model.drawn, limit or model.limit)
        named = {model.drawn: line.drawn, model.limit: line.limit}

    def find(column: str) -> str:
        if (found := named.get(column) or table.find(column)) is None:
            hint = suggestion(column, table.columns)
            raise InputError(
                f"{table.name} has no column {quoted(column)}, which the {model.kind.upper()} model needs. {hint}"
            )
        return found

    for column in model.columns:
        inherit_missing_codes(model, table, find(column))
    return model.renamed(find)


def missing_codes(model: ModelFile, column: str) -> tuple[str, ...]:
    """What `--na` made missing in this column when the model was fitted."""
    return Reading.of(na=recorded(model, "reading").get("na")).missing_codes(column)


def inherit_missing_codes(model: ModelFile, table: Table, column: str) -> None:
    if new := table.read_as_missing(column, missing_codes(model, column)):
        table.runtime.note(f"As in the model's fit, {column} is missing where it holds {listed(new)}.")


def recorded_value(model: ModelFile, path: Sequence[str]) -> Any:
    found: Any = model.provenance
    for key in path:
        found = found.get(key) if isinstance(found, dict) else None
    return found


def recorded(model: ModelFile, *path: str) -> dict[str, Any]:
    """A section of the provenance; empty for a model typed by hand."""
    section = recorded_value(model, path)
    return section if isinstance(section, dict) else {}


def calibration_records(model: ModelFile) -> list[dict[str, Any]]:
    """The record of each calibration, the latest first."""
    records, path = [], ["calibration"]
    while record := recorded(model, *path):
        records.append(record)
        path.append("earlier")
    return records


def non_default_share(model: ModelFile) -> float | None:
    """The share of non-defaults that the development sample kept, if a calibration was told."""
    shares = (each["spec"].get("non_default_share") for each in calibration_records(model) if each.get("spec"))
    return next((float(share) for share in shares if isinstance(share, int | float)), None)


def recorded_figure(model: ModelFile, *path: str) -> float | None:
    figure = recorded_value(model, path)
    return float(figure) if isinstance(figure, int | float) else None


def _ordered(value: Any) -> Any:
    if isinstance(value, Spec):
        fields = type(value).model_fields
        stated = [key for key in fields if getattr(value, key) != fields[key].get_default(call_default_factory=True)]
        stated.sort(key=lambda key: (key == "provenance", (*_LEADING_KEYS, key).index(key)))
        return {key: _ordered(getattr(value, key)) for key in stated}
    if isinstance(value, dict):
        return {key: _ordered(item) for key, item in value.items()}
    return [_ordered(item) for item in value] if isinstance(value, tuple | list) else value


def model_content(model: ModelFile) -> dict[str, Any]:
    """The model as plain data, without the keys that have their default."""
    return _ordered(model)


def model_text(model: ModelFile) -> str:
    return dump_document(
        {"format": FORMAT, "written_by": f"baselcli {__version__}", **model_content(model), "end": True}
    )


def save_model(model: ModelFile, path: str | Path) -> None:
    with Runtime() as runtime:
        runtime.create(path).write(model_text(model).encode())
