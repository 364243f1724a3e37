"""Matching the columns that a spec names to those of the table."""

from typing import Any, TypeVar

from baselcli.errors import InputError, quoted
from baselcli.fit.spec import RegressionSpec
from baselcli.specs import flag_name
from baselcli.tables import Table

AnySpec = TypeVar("AnySpec", bound=RegressionSpec)

EVERY_COLUMN = "all"
_KEYS_THAT_TAKE_EVERY_COLUMN = ("missing_indicator", "shape")
_KEYS_OF_ONE_COLUMN = ("target", "weight", "cluster")
_KEYS_OF_COLUMN_LISTS = ("features", "exclude", "categorical", "log", "log1p", "square", "missing_indicator")
_KEYS_OF_SETTINGS_BY_COLUMN = ("impute_value", "reference", "floor", "cap", "shape", "special", "edges")


def resolve_column_names(spec: AnySpec, table: Table) -> AnySpec:
    """Return the spec with each column spelt as the table spells it. An unknown column is an error."""

    def resolve(name: str, key: str) -> str:
        if name == EVERY_COLUMN and key in _KEYS_THAT_TAKE_EVERY_COLUMN:
            return name
        return table.column(name, flag_name(key))

    changes: dict[str, Any] = {}
    for key in _KEYS_OF_ONE_COLUMN:
        if column := getattr(spec, key):
            changes[key] = resolve(column, key)
    for key in _KEYS_OF_COLUMN_LISTS:
        if names := getattr(spec, key):
            changes[key] = tuple(dict.fromkeys(resolve(name, key) for name in names))
    for key in _KEYS_OF_SETTINGS_BY_COLUMN:
        if settings := getattr(spec, key, None):
            changes[key] = {resolve(name, key): value for name, value in settings.items()}
    # These two may also name a term, such as log(income), so they are checked once the features are known.
    changes["force"] = tuple(table.find(name) or name for name in spec.force)
    changes["sign"] = {table.find(name) or name: sign for name, sign in spec.sign.items()}
    return spec.model_copy(update=changes)


def interaction_pairs(spec: RegressionSpec, table: Table) -> list[tuple[str, str]]:
    """Return the two columns of each interaction, which is written as `ltv*fico` or `ltv:fico`."""
    pairs = []
    for text in spec.interact:
        first, separator, second = text.partition("*" if "*" in text else ":")
        if not separator:
            raise InputError(f"--interact {quoted(text)}: write two columns with a star between them, as in ltv*fico.")
        pairs.append((table.column(first.strip(), "--interact"), table.column(second.strip(), "--interact")))
    return pairs
