"""Finding the options that a user set and that had no effect on the run.

This runs after every job, so a new command or option gets it without asking. An option is unused if the job never read
it, or if the `needs` or `not_with` of its declaration say so. A job that reads an option, and then finds nothing in the
data to apply it to, says so itself with `specs.unused_option`.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic.fields import FieldInfo

from baselcli.notices import Notice
from baselcli.running.options import Option
from baselcli.specs import Spec, flag_name, unused_option


def unused_option_warnings(specs: Sequence[Spec], read: set[str], notices: Iterable[Notice]) -> list[Notice]:
    """Return a warning for each unused option, unless one of the run's `notices` has already said so."""
    values = {key: value for spec in specs for key, value in vars(spec).items()}
    reported = {notice.option for notice in notices}
    warnings = []
    for spec in specs:
        for key, field in type(spec).model_fields.items():
            option = Option(field.alias or key, field)
            is_set = key in spec.model_fields_set and not _is_default(values[key], field)
            if is_set and option.key not in reported:
                reason = _why_unused(option, values, was_read=key in read)
                if reason:
                    warnings.append(unused_option(option.key, reason))
    return warnings


def _is_default(value: Any, field: FieldInfo) -> bool:
    # An option may hold a table, which cannot be compared with a plain value.
    is_plain = value is None or isinstance(value, str | int | float | tuple | dict)
    return is_plain and value == field.get_default(call_default_factory=True)


def _why_unused(option: Option, values: Mapping[str, Any], *, was_read: bool) -> str | None:
    # A spec may be shared by several commands, of which some lack the other option.
    needs = [setting for setting in option.needs if _key_of(setting) in values]
    if needs and not any(_holds(setting, values) for setting in needs):
        return "without " + " or ".join(map(_as_flag, needs))
    for setting in option.not_with:
        if _holds(setting, values):
            return f"with {_as_flag(setting)}"
    return None if was_read else "with these inputs and options"


def _key_of(setting: str) -> str:
    return setting.partition("=")[0]


def _holds(setting: str, values: Mapping[str, Any]) -> bool:
    key, _, wanted = setting.partition("=")
    value = values.get(key)
    if wanted:
        return str(value) == wanted
    return bool(value) if isinstance(value, bool | tuple | dict) else value is not None


def _as_flag(setting: str) -> str:
    key, _, wanted = setting.partition("=")
    return f"{flag_name(key)} {wanted}".strip()
