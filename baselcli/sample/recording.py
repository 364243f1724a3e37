"""The record that a model file keeps of the sample and the options from which it was made."""

from typing import Any, TypeVar

from baselcli.model import Model, ModelFile
from baselcli.results import Result
from baselcli.sample.outcomes import DefaultFlag
from baselcli.sample.window import DEFAULT_DATE, waits_to_default
from baselcli.specs import Spec
from baselcli.tables import Table
from baselcli.version import __version__

AnyModel = TypeVar("AnyModel", bound=ModelFile)


def provenance(table: Table, spec: Spec, result: Result) -> dict[str, Any]:
    """Neither the clock nor the file's path is recorded, so that the same data gives the same bytes."""
    figures = {key: value for key, value in result.as_json().items() if value or isinstance(value, float)}
    figures.pop("notices", None)  # Their texts are there already, as `notes` and `warnings`.
    data = {"sha256": table.fingerprint(), "bytes": _size(table), "rows": figures.get("n")}
    content = {
        "version": __version__,
        "spec": spec.stated(),
        "reading": table.reading.stated(),
        "data": {key: value for key, value in data.items() if value is not None},
        "result": figures,
    }
    return {key: value for key, value in content.items() if value}


def _size(table: Table) -> int | None:
    """Of the one file. With the fingerprint, it lets a report find that file again."""
    return table.files[0].stat().st_size if len(table.files) == 1 else None


def with_provenance(model: AnyModel, table: Table, spec: Spec, result: Result) -> AnyModel:
    record = provenance(table, spec, result)
    if isinstance(model, Model) and model.kind == "pd" and table.find(DEFAULT_DATE):
        waits = waits_to_default(table, DefaultFlag.of(table, record["spec"]["target"], record["spec"].get("event")))
        if waits and waits.window:
            record["data"]["window"] = waits.window
    return model.model_copy(update={"provenance": record})
