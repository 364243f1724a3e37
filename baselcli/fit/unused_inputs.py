"""What a user gave to a fit in vain: a setting for a column that is no candidate, or a column of weights."""

from collections.abc import Iterable

from baselcli.book import Concept, warn_of_unused_columns
from baselcli.errors import listed
from baselcli.fit.features.column_names import EVERY_COLUMN, interaction_pairs, resolve_column_names
from baselcli.fit.spec import RegressionSpec
from baselcli.specs import unused_option
from baselcli.tables import Table

WEIGHT = Concept("the rows' weights", ("weight", "weights", "sample_weight", "sampling_weight"))
_WEIGHT_REMEDY = "Pass --weight {column} or, if it is no weight, name it in --features or --exclude."
_KEYS_BY_COLUMN = (
    "categorical",
    "log",
    "log1p",
    "floor",
    "cap",
    "special",
    "impute_value",
    "missing_indicator",
    "reference",
    "edges",
    "shape",
)


def warn_of_unused_inputs(table: Table, spec: RegressionSpec, further_features: Iterable[str] = ()) -> None:
    """Give these warnings. `further_features` are the columns that the command offers besides those of --features."""
    spec = resolve_column_names(spec, table)
    in_terms = [*spec.square, *(column for pair in interaction_pairs(spec, table) for column in pair)]
    offered = {*(table.columns if spec.features is None else spec.features), *spec.force, *further_features}
    candidates = offered - {*spec.exclude, spec.target, spec.weight} | {*in_terms, EVERY_COLUMN}
    notices = table.runtime.notices
    for key in _KEYS_BY_COLUMN:
        if others := [column for column in getattr(spec, key, ()) if column not in candidates]:
            notices.add(unused_option(key, f"on a column that is not among the features: {listed(others)}"))
    if spec.exclude and offered.isdisjoint(spec.exclude) and not any(map(WEIGHT.is_name, spec.exclude)):
        notices.add(unused_option("exclude", "on columns that --features leaves out already"))
    if not spec.weight:
        named = (*(spec.features or ()), *spec.exclude, *spec.force, *in_terms)
        warn_of_unused_columns(table, {WEIGHT: _WEIGHT_REMEDY}, used=named)
