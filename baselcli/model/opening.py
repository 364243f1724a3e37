"""Opening the model that a command was given, and checking that it is of a kind which the command takes."""

import os
from typing import Annotated, Any, TypeVar, cast

from pydantic import PlainValidator

from baselcli.errors import InputError
from baselcli.model.kinds.by_name import STORED_TYPES, StoredModel
from baselcli.model.kinds.hazard import HazardModel
from baselcli.model.kinds.pd import PdModel
from baselcli.model.kinds.stress import StressModel
from baselcli.model.model_file import ModelFile
from baselcli.model.storage import load_model
from baselcli.tables import Runtime

Wanted = TypeVar("Wanted", bound=StoredModel)


def _path_or_model(value: Any) -> Any:
    if not isinstance(value, str | os.PathLike | ModelFile):
        raise ValueError("give the path of a model file")
    return value


ModelSource = Annotated[Any, PlainValidator(_path_or_model)]
"""The path of a model file, or in Python a model."""


def source_name(source: ModelSource) -> str:
    """Return what a message calls the model."""
    return "the model" if isinstance(source, ModelFile) else str(source)


def open_model_file(source: ModelSource, runtime: Runtime) -> StoredModel:
    """Open a model of any kind, exactly as it was stored."""
    if isinstance(source, StoredModel):
        return source
    runtime.reads(source)
    return load_model(source)


def open_model(source: ModelSource, runtime: Runtime, *wanted: type[Wanted]) -> Wanted:
    """Open a model that must be of one of the `wanted` types. `Model` stands for a PD, an LGD or an EAD model."""
    model = open_model_file(source, runtime)
    if not isinstance(model, wanted):
        raise InputError(f"{source_name(source)} has `kind: {model.kind}`, {_what_is_needed(model, wanted)}")
    if isinstance(model, PdModel):
        return cast(Wanted, _with_default_grade_closed(model, source_name(source), runtime))
    return model


def _what_is_needed(model: StoredModel, wanted: tuple[type, ...]) -> str:
    """Return the end of the message that refuses a model of the wrong kind."""
    if HazardModel in wanted:
        return "but a model from `lifetime fit` is needed here."
    if isinstance(model, HazardModel):
        return (
            "which this command does not take. Such a model is applied with `ecl`, and tested with `validate lifetime`."
        )
    if wanted == (StressModel,):
        return "but a model from `stress fit` is needed here."
    kinds = [kind for kind, model_type in STORED_TYPES.items() if issubclass(model_type, wanted)]
    return f"but {' or '.join(kinds)} is needed here."


def _with_default_grade_closed(model: PdModel, name: str, runtime: Runtime) -> PdModel:
    """Return the model with no performing loan in its default grade.

    A grade with a PD of 1 holds no capital, so a loan with a lower PD gets the grade before it.
    """
    if model.master_scale is None or len(model.master_scale) < 2:
        return model
    *better_grades, previous, last = model.master_scale
    if last.pd < 1 or previous.below == 1:
        return model
    runtime.notices.warn(
        "default_grade_in_master_scale",
        f"Grade {last.grade} of {name} means default, so its performing loans get {previous.grade}.",
    )
    widened = previous.model_copy(update={"below": 1.0})
    return model.changed(master_scale=(*better_grades, widened, last))
