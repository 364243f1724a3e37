"""Declaring a figure once. Its JSON key, its label, its format and its unit in a gate all follow from that.

    @dataclass(frozen=True)
    class YearDrawdown:
        period: str = figure("Year", "text", "The year of default.")
        realised_ccf: float = figure("Realised", "percent", "The total drawdown over the total undrawn amount.")

`Grid.of("CCF by year", years)` then shows a list of these records, and `Facts.of` shows a single one.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass
from typing import Any, TypeVar, get_args, get_type_hints

from baselcli.results.formatting import Format

Getter = TypeVar("Getter", bound=Callable[..., Any])

NOT_IN_JSON = {"json": False}
"""As a field's `metadata`, this keeps a model, a frame or a curve out of the JSON."""
IF_SET = {"json": "if set"}
"""As a field's `metadata`, this leaves the key out of the JSON where its value is None."""


@dataclass(frozen=True)
class Figure:
    """What is declared about one figure of a result."""

    label: str
    form: Format
    meaning: str
    is_fraction: bool = False
    """The figure cannot exceed 1, so a gate such as `ks>=40` must be a slip for `ks>=0.4`."""


def figure(
    label: str,
    form: Format,
    meaning: str,
    *,
    default: Any = MISSING,
    optional: bool = False,
    in_json: bool = True,
    is_fraction: bool = False,
) -> Any:
    """Declare a field of a record as a figure. `meaning` is a sentence that defines it.

    An `optional` figure is None unless it is given, and the JSON then has no key for it.
    """
    in_json_when = NOT_IN_JSON if not in_json else IF_SET if optional else {}
    metadata = {"figure": Figure(label, form, meaning, is_fraction), **in_json_when}
    return dataclasses.field(default=None if optional else default, metadata=metadata)


def shown_as(label: str, form: Format) -> Callable[[Getter], Getter]:
    """Declare a property as a figure that is shown, but is not in the JSON. Its docstring is its meaning.

    Write this decorator under `@property`.
    """

    def declare(getter: Getter) -> Getter:
        vars(getter)["figure"] = Figure(label, form, getter.__doc__ or "")
        return getter

    return declare


def figures_of(record_type: type) -> dict[str, Figure]:
    """Return the figures of a type of record by their names: first its fields, and then its properties."""
    figures = {
        field.name: field.metadata["figure"] for field in dataclasses.fields(record_type) if "figure" in field.metadata
    }
    for base in reversed(record_type.__mro__):
        for name, member in vars(base).items():
            if isinstance(member, property) and hasattr(member.fget, "figure"):
                figures[name] = vars(member.fget)["figure"]
    return figures


def all_figures(annotation: Any) -> Iterator[tuple[str, Figure]]:
    """Yield the name and declaration of each figure of a record, and of the records within it."""
    if isinstance(annotation, type) and dataclasses.is_dataclass(annotation):
        yield from figures_of(annotation).items()
        types = get_type_hints(annotation)
        for field in dataclasses.fields(annotation):
            if field.metadata.get("json", True):
                yield from all_figures(types[field.name])
    else:
        for argument in get_args(annotation):
            yield from all_figures(argument)


def plain(value: Any) -> Any:
    """Return a value as strict JSON data, in which None stands for NaN and the infinities."""
    if hasattr(value, "as_json"):  # A result may hold another, as a report holds its validation.
        return value.as_json()
    if dataclasses.is_dataclass(value):
        return plain_fields(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def plain_fields(record: Any) -> dict[str, Any]:
    """Return those fields of a record that belong in the JSON, as plain data."""
    values = {field: getattr(record, field.name) for field in dataclasses.fields(record)}
    return {field.name: plain(value) for field, value in values.items() if _is_in_json(field, value)}


def _is_in_json(field: dataclasses.Field[Any], value: Any) -> bool:
    rule = field.metadata.get("json", True)
    return value is not None if rule == IF_SET["json"] else rule
