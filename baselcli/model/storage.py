"""Reading and writing model files."""

from pathlib import Path
from typing import Any

from baselcli.documents import Document, dump_document, read_document
from baselcli.errors import InputError
from baselcli.model.kinds.base import Model
from baselcli.model.kinds.by_name import STORED_TYPES, StoredModel
from baselcli.model.model_file import FORMAT, ModelFile
from baselcli.specs import Spec
from baselcli.tables import Runtime
from baselcli.version import __version__

# A file starts with the keys that say what a model or a term is. Keys in neither list are in the order of the fields.
_FIRST_KEYS = (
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
    "predicts",
)
_LAST_KEYS = ("ranges", "scorecard", "calibration", "master_scale", "provenance")


def load_model(path: str | Path) -> StoredModel:
    """Read a model file of any kind, and check it."""
    document = read_document(path)
    content = dict(document.content)
    if content.get("format") == str(FORMAT):
        content["format"] = FORMAT
    _check_format(path, content.get("format"))
    written_by = content.pop("written_by", None)
    end = content.pop("end", None)
    # YAML that is cut at the end of a line is still YAML, so a file that baselcli wrote says where it ends.
    if written_by and str(end).lower() != "true":
        raise InputError(f"{path} is cut short: its last line, `end: true`, is missing. Restore it, or fit it again.")
    model_type: Any = STORED_TYPES.get(str(content.get("kind")), Model)
    return Document(document.name, content, document.lines).parse(model_type)


def _check_format(path: str | Path, version: Any) -> None:
    if version is None:
        raise InputError(f"{path} is not a model file: it has no `format: {FORMAT}` line.")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{path} is in model format {version}, newer than this baselcli reads ({FORMAT}). Upgrade baselcli."
        )


def save_model(model: ModelFile, path: str | Path) -> None:
    """Write a model to a YAML file."""
    with Runtime() as runtime:
        runtime.create(path, (".yaml", ".yml")).write(model_text(model).encode())


def model_text(model: ModelFile) -> str:
    """Return the text of a model's file."""
    header = {"format": FORMAT, "written_by": f"baselcli {__version__}"}
    return dump_document({**header, **model_content(model), "end": True})


def model_content(model: ModelFile) -> dict[str, Any]:
    """Return the model as plain data, in the order of its file, and without the keys that have their default."""
    return _as_plain_data(model)


def _as_plain_data(value: Any) -> Any:
    if isinstance(value, Spec):
        return {key: _as_plain_data(getattr(value, key)) for key in _keys_to_write(value)}
    if isinstance(value, dict):
        return {key: _as_plain_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_as_plain_data(item) for item in value]
    return value


def _keys_to_write(spec: Spec) -> list[str]:
    fields = type(spec).model_fields
    stated = [
        key for key, field in fields.items() if getattr(spec, key) != field.get_default(call_default_factory=True)
    ]
    middle_keys = [key for key in fields if key not in _FIRST_KEYS + _LAST_KEYS]
    return [key for key in (*_FIRST_KEYS, *middle_keys, *_LAST_KEYS) if key in stated]
