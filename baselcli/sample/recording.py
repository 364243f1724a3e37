"""Writing a model's provenance: the record of the sample and the options from which it was made."""

from typing import Any, TypeVar

from baselcli.model import ModelFile, PdModel
from baselcli.results import Result
from baselcli.sample.outcomes import DefaultFlag
from baselcli.sample.window import DEFAULT_DATE, outcome_window
from baselcli.specs import Spec
from baselcli.tables import Table
from baselcli.version import __version__

AnyModel = TypeVar("AnyModel", bound=ModelFile)


def provenance_record(table: Table, spec: Spec, result: Result) -> dict[str, Any]:
    """Return the record of a fit or a calibration, without its empty parts.

    Neither the time nor the file's path is recorded, so that the same data gives the same bytes.
    """
    figures = {key: value for key, value in result.as_json().items() if value or isinstance(value, float)}
    figures.pop("notices", None)  # Their texts are there already, as `notes` and `warnings`.
    data = {"sha256": table.fingerprint(), "bytes": _file_size(table), "rows": figures.get("n")}
    record = {
        "version": __version__,
        "spec": spec.stated(),
        "reading": table.reading.stated(),
        "data": {key: value for key, value in data.items() if value is not None},
        "result": figures,
    }
    return {key: value for key, value in record.items() if value}


def _file_size(table: Table) -> int | None:
    """Return the size of a table that is one file. With the fingerprint, it lets a report find that file again."""
    return table.files[0].stat().st_size if len(table.files) == 1 else None


def with_provenance(model: AnyModel, table: Table, spec: Spec, result: Result) -> AnyModel:
    """Return the model with the record of its fit. That of a PD model includes the sample's outcome window."""
    record = provenance_record(table, spec, result)
    if isinstance(model, PdModel) and table.find(DEFAULT_DATE):
        outcome = DefaultFlag.of(table, record["spec"]["target"], record["spec"].get("event"))
        window = outcome_window(table, outcome)
        if window:
            record["data"]["window"] = window
    return model.model_copy(update={"provenance": record})
