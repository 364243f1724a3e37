"""How a job declares its options. One declaration yields the flag, the `--spec` key and the Python keyword."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo

from baselcli.documents import validated
from baselcli.notices import Notice, warning

DEFAULT_SEED = 1
OtherSpec = TypeVar("OtherSpec", bound="Spec")


_WATCHED: dict[int, "OptionReads"] = {}
"""The specs of the running commands, by their `id`, with the record of what is read from each."""


class Spec(BaseModel):
    """A set of options, checked and frozen. A validator raises ValueError with a clause that says what is wrong."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        defer_build=True,
        ser_json_inf_nan="strings",
    )

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Build the spec from loosely typed values. A bad value raises InputError."""
        return validated(cls, options, lambda location: flag_name(str(location[0])) if location else "")

    @model_validator(mode="before")
    @classmethod
    def _blank_means_default(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        return {key: value for key, value in content.items() if value is not None or key not in cls.model_fields}

    def stated(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, as plain data."""
        # Recording an option in a model file is no use of it, so this does not count as reading it.
        return BaseModel.model_dump(self, mode="json", exclude_defaults=True)

    def as_spec(self, spec_type: type[OtherSpec], **changes: Any) -> OtherSpec:
        """Return the spec of a job that this one runs, with the options that the user set and both specs have.

        An option counts as used only if that job reads it.
        """
        shared = {key: vars(self)[key] for key in self.model_fields_set & spec_type.model_fields.keys()}
        return self._watching(spec_type.of(**(shared | changes)))

    def _watching(self, derived: OtherSpec) -> OtherSpec:
        if reads := _WATCHED.get(id(self)):
            reads.watch(derived)
        return derived

    if not TYPE_CHECKING:  # These only keep the record of `OptionReads`, and would hide misspelt names from mypy.

        def __getattribute__(self, name: str) -> Any:
            if reads := _WATCHED.get(id(self)):
                reads.keys.add(name)
            return object.__getattribute__(self, name)

        def __copy__(self) -> Self:
            return self._watching(super().__copy__())

        def model_dump(self, **settings: Any) -> dict[str, Any]:
            content = super().model_dump(**settings)
            if reads := _WATCHED.get(id(self)):
                reads.keys.update(content)
            return content

        def __getstate__(self) -> dict[Any, Any]:
            # What a worker on another machine reads cannot be seen from here, so it may read anything.
            if reads := _WATCHED.get(id(self)):
                reads.keys.update(type(self).model_fields)
            return super().__getstate__()


class StoredRecord(Spec):
    """A part of a model file. It is checked like a spec, but holds no options, so reading it is not recorded."""

    if not TYPE_CHECKING:
        __getattribute__ = object.__getattribute__  # Predictions read these in their inner loops.


class OptionReads:
    """A context manager that records which options are read from some specs, and from the copies made of them."""

    def __init__(self, specs: Iterable[Spec]) -> None:
        self.keys: set[str] = set()
        self._specs: list[Spec] = []
        for spec in specs:
            self.watch(spec)

    def watch(self, spec: Spec) -> None:
        self._specs.append(spec)  # It is kept alive, so that no other object gets its id.
        _WATCHED[id(spec)] = self

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for spec in self._specs:
            _WATCHED.pop(id(spec), None)


@dataclass(frozen=True)
class Topic:
    """A panel of a command's help, which groups related options."""

    title: str

    def option(
        self,
        default: Any,
        description: str,
        metavar: str = "",
        *,
        flag: bool = True,
        in_shell: Any = None,
        needs: str = "",
        not_with: str = "",
        **limits: Any,
    ) -> Any:
        """Declare a field of a Spec. A default of `...` makes it required.

        With `flag=False` it can be set only in a spec file, which suits a nested value. `in_shell` is the command
        line's own default, or `...`, for an output that Python can return in memory instead. The `metavar` of a table
        is TABLE, and that of a condition is SQL. Such a flag is refused if it is given twice, so that neither value is
        lost.

        `needs` and `not_with` list other options, as in "bin" or "method=tobit method=best". The user is warned that
        this option has no effect if none of its `needs` holds, or if one of `not_with` does.
        """
        declared = {"topic": self.title, "metavar": metavar, "flag": flag, "in_shell": in_shell}
        declared |= {"needs": needs.split(), "not_with": not_with.split()}
        return Field(default, description=description, json_schema_extra=declared, **limits)


option = Topic("Options").option


def keys_of(schema: type[Spec]) -> dict[str, FieldInfo]:
    """Return a spec's fields, under the names that users write."""
    return {field.alias or name: field for name, field in schema.model_fields.items()}


def flag_name(key: str) -> str:
    """Return the flag for a spec key, such as `--max-missing` for `max_missing`."""
    return "--" + key.replace("_", "-")


def unused_option(key: str, reason: str) -> Notice:
    """Return the warning for an option that was set in vain. `reason` is a clause such as "under --regime basel2"."""
    return replace(warning("unused_option", f"{flag_name(key)} has no effect {reason}."), option=key)


class FlagValues(tuple[str, ...]):
    """The values of a repeated flag. Unlike the items of a YAML list, each may itself be a list with commas."""


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _split_in_place(value: Any) -> Any:
    if isinstance(value, FlagValues):
        return [item for flag_value in value for item in _split_in_place(flag_value)]
    if isinstance(value, str):
        try:
            return [item.strip() for row in csv.reader([value], skipinitialspace=True) for item in row]
        except csv.Error:
            raise ValueError("write a list on one line, with commas") from None
    return ["" if item is None else item for item in _as_list(value)]


def _split_commas(value: Any) -> Any:
    if isinstance(value, FlagValues | str):
        return [item for item in _split_in_place(value) if item]
    return _as_list(value)


def _split_pairs(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    pairs: dict[str, str] = {}
    for item in _as_list(value):
        name, equals, setting = (part.strip() for part in str(item).partition("="))
        if not (name and equals):
            raise ValueError(f'write "{item}" as NAME=VALUE')
        if name in pairs:
            raise ValueError(f'"{name}" is given twice')
        pairs[name] = setting
    return pairs


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def typed_number(text: str) -> float | None:
    """Return the number that a user typed as `0.45` or as `45%`, or None if the text is not a number."""
    text = text.strip()
    try:
        return float(text[:-1].strip() + "e-2" if text.endswith("%") else text)
    except ValueError:
        return None


def _from_percent(value: Any) -> Any:
    number = typed_number(value) if isinstance(value, str) and "%" in value else None
    return value if number is None else number


Commas = BeforeValidator(_split_commas)
"""This lets a tuple be written `--features A,B`. The flag may repeat."""
NamesInPlace = BeforeValidator(_split_in_place)
"""This is like Commas, but an empty item keeps its place, as in `--names ,id,month`."""
Repeated = BeforeValidator(_as_list)
"""This is for a tuple whose items may hold commas. The flag repeats, as in `--model A --model B`."""
Pairs = BeforeValidator(_split_pairs)
"""This is for a dict whose values may hold commas. The flag repeats, as in `--derive NAME=SQL`."""
CommaPairs = BeforeValidator(lambda value: value if isinstance(value, dict) else _split_pairs(_split_commas(value)))
"""This lets a dict be written `--sign A=+,B=-`. The flag may repeat."""

Text = Annotated[str, BeforeValidator(_as_text)]
"""A level, a label or a path. YAML's `true` and `1` are text here."""
Names = Annotated[tuple[Text, ...], Commas]
Rate = Annotated[float, BeforeValidator(_from_percent)]
"""A number that may be written `0.02` or `2%`."""
Share = Annotated[Rate, Field(ge=0, le=1)]
Probability = Annotated[Rate, Field(gt=0, lt=1)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
