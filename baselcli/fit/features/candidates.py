"""Which columns are candidates, and why the others are not."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from baselcli.book import looks_like_identifier, repeated_accounts
from baselcli.errors import InputError, quoted
from baselcli.fit.spec import RegressionSpec
from baselcli.model import Model
from baselcli.sample import Observations, RealisedFactor, RealisedLoss, SampleSummary, category_warnings, code_warning
from baselcli.specs import flag_name
from baselcli.tables import MAX_LEVELS, Table, name_key

AnySpec = TypeVar("AnySpec", bound=RegressionSpec)
EVERY_COLUMN = "all"

_KNOWN_AFTERWARDS = {
    "lgd",
    "recovery_rate",
    "resolved",
    "expected_loss",
    "exit_date",
    "projected_lgd",
    "cure_date",
    "cure_balance",
    "cured",
    "default_id",
    "ccf",
    "limit_factor",
    "limit_at_default",
    "months_to_default",
}
_PREDICTIONS = {"predicted_pd", "predicted_lgd", "predicted_ead", "downturn_lgd", "downturn_ead", "grade_pd"}
_LISTS_OF_COLUMNS = ("features", "exclude", "categorical", "log", "log1p", "square", "missing_indicator")
_KEYED_BY_COLUMN = ("impute_value", "reference", "floor", "cap", "shape", "special", "edges")
_FOR_NUMBERS = ("log", "log1p", "square", "impute_value", "floor", "cap", "special", "edges")


def _is_known_afterwards(column: str) -> bool:
    """Columns that other commands add from the outcome, and the simulator's true values."""
    name = "_".join(name_key(column))
    return name in _KNOWN_AFTERWARDS or name.startswith("true_")


def repeat_warnings(table: Table, spec: RegressionSpec) -> list[str]:
    if spec.cluster or not (column := repeated_accounts(table)):
        return []
    return [
        f"Accounts repeat in {column}, but errors and selection take the rows as independent, which can admit noise. "
        f"Pass --cluster {column}."
    ]


def resolved_names(spec: AnySpec, table: Table) -> AnySpec:
    """The spec with each column spelt as the table spells it. An unknown column is an error."""

    def find(name: str, key: str) -> str:
        is_wildcard = name == EVERY_COLUMN and key in ("missing_indicator", "shape")
        return name if is_wildcard else table.column(name, flag_name(key))

    changes: dict[str, Any] = {
        key: find(name, key) for key in ("target", "weight", "cluster") if (name := getattr(spec, key))
    }
    for key in _LISTS_OF_COLUMNS:
        if names := getattr(spec, key):
            changes[key] = tuple(dict.fromkeys(find(name, key) for name in names))
    for key in _KEYED_BY_COLUMN:
        if settings := getattr(spec, key, None):
            changes[key] = {find(name, key): value for name, value in settings.items()}
    changes["force"] = tuple(table.find(name) or name for name in spec.force)
    changes["sign"] = {table.find(name) or name: sign for name, sign in spec.sign.items()}
    return spec.model_copy(update=changes)


def interaction_pairs(spec: RegressionSpec, table: Table) -> list[tuple[str, str]]:
    pairs = []
    for text in spec.interact:
        first, star, second = text.partition("*" if "*" in text else ":")
        if not star:
            raise InputError(f"--interact {quoted(text)}: write two columns with a star between them, as in ltv*fico.")
        pairs.append((table.column(first.strip(), "--interact"), table.column(second.strip(), "--interact")))
    return pairs


@dataclass
class Candidates:
    columns: list[str]
    """Candidates in their own right, in order."""
    numbers: list[str]
    levels: list[str]
    """With `numbers`, all that is read, which includes columns used only in a square or an interaction."""
    named: set[str]
    dropped: dict[str, str]
    sparse: list[str] = field(default_factory=list)
    """Dropped only for their share of missing values."""

    def drop(self, column: str, reason: str) -> None:
        self.dropped[column] = reason
        for names in (self.columns, self.numbers, self.levels):
            if column in names:
                names.remove(column)


def find_candidates(table: Table, spec: RegressionSpec, observations: Observations) -> Candidates:
    """By name and type. A column that the user names is taken at their word."""
    outcome = observations.outcome
    reserved = {
        outcome.column: "is the target",
        spec.weight: "is the weight",
        table.find("default_date"): "is known only after a default",
    }
    if isinstance(outcome, RealisedLoss) and outcome.resolved:
        reserved[outcome.resolved.column] = "marks finished workouts"
    if isinstance(outcome, RealisedFactor):
        reserved |= {table.find(name): "is known only after a default" for name in ("ead", "ccf", "limit_factor")}
    forced = [name for name in spec.force if name in table.columns]
    in_terms = [*spec.square, *(column for pair in interaction_pairs(spec, table) for column in pair)]
    for column in (*(spec.features or ()), *forced, *in_terms):
        if column in reserved:
            raise InputError(f"{quoted(column)} {reserved[column]}, so it cannot be a feature. Leave it out.")
    listed = table.columns if spec.features is None else spec.features
    columns = [
        c for c in dict.fromkeys([*listed, *forced]) if c not in spec.exclude and c not in (outcome.column, spec.weight)
    ]
    named = {*(spec.features or ()), *forced, *spec.categorical, *in_terms, *spec.log, *spec.log1p}
    found = Candidates(columns, [], [], named, {})
    for column in [column for column in columns if column not in named]:
        if column in reserved or _is_known_afterwards(column):
            found.drop(column, "an outcome, known only after a default")
        elif column == spec.cluster:
            found.drop(column, "the cluster")
        elif column.lower() in _PREDICTIONS:
            found.drop(column, "another model's prediction")
        elif looks_like_identifier(column):
            found.drop(column, "an identifier, by its name")
    used = list(dict.fromkeys([*columns, *in_terms]))
    kinds = table.kinds(column for column in used if column not in spec.categorical)
    for column in used:
        kind = kinds.get(column, "text")
        if kind == "date" and column in named:
            raise InputError(
                f"{quoted(column)} holds dates. Derive a number from it with `prep convert`, or pass --categorical."
            )
        if kind in ("date", "empty"):
            found.drop(column, "a date" if kind == "date" else "100.0% missing")
        else:
            (found.levels if kind == "text" else found.numbers).append(column)
    _check_settings(spec, _FOR_NUMBERS, found.levels, "levels, not numbers")
    _check_settings(spec, ["reference"], found.numbers, "numbers. Add it to --categorical")
    return found


def _check_settings(spec: RegressionSpec, keys: Iterable[str], unfit: list[str], content: str) -> None:
    for key in keys:
        for column in getattr(spec, key, ()):
            if column in unfit:
                raise InputError(f"{flag_name(key)} cannot apply to {quoted(column)}, which holds {content}.")


def screen(candidates: Candidates, sample: SampleSummary, spec: RegressionSpec) -> None:
    """Drop candidates by what their values turn out to be."""
    for column, numbers in sample.numbers.items():
        if column not in candidates.named and numbers.may_be_counter:
            candidates.drop(column, "an identifier: it counts up without repeating")
        elif column not in candidates.named and numbers.may_be_date and numbers.low < numbers.high:
            candidates.drop(column, "a date")
    for column, levels in sample.levels.items():
        if levels.counts is None and column in candidates.named:
            raise InputError(
                f"{quoted(column)} has more levels than the limit of {MAX_LEVELS:,}. Group them, or leave it out."
            )
        if levels.counts is None or (column not in candidates.named and len(levels.counts) > max(20, sample.rows / 2)):
            candidates.drop(column, "an identifier or free text: too many levels")
    for column in [*candidates.numbers, *candidates.levels]:
        share = (sample.numbers.get(column) or sample.levels[column]).missing[0] / sample.totals[0]
        if share > 1 - 1e-12:
            candidates.drop(column, "100.0% missing")
        elif share > spec.max_missing + 1e-12 and column not in spec.force:
            candidates.sparse.append(column)
            candidates.drop(column, f"{share:.1%} missing, above the limit of {spec.max_missing:.0%}")


def code_warnings(candidates: Candidates, sample: SampleSummary, spec: RegressionSpec) -> list[str]:
    """Of numbers that seem to be codes. Giving a column a sign or a transform says that it is a quantity."""
    quantities = {name for key in (*_FOR_NUMBERS, "sign", "shape") for name in getattr(spec, key, ())}
    warnings, categories = [], []
    for column in candidates.numbers:
        summary = sample.numbers[column]
        if codes := summary.extremes.likely_codes(summary.is_whole):
            warnings.append(code_warning(column, summary.extremes, codes))
        elif column not in quantities and summary.may_be_categories(column, sample.rows):
            categories.append(column)
    return [*warnings, *category_warnings(categories)]


def development_ranges(model: Model, sample: SampleSummary) -> dict[str, tuple[float, float]] | None:
    """The lowest and the highest value of each number that the model reads, special codes apart."""
    summaries = {column: sample.numbers[column] for column in model.columns if column in sample.numbers}
    return {column: (each.low, each.high) for column, each in summaries.items() if each.low < each.high} or None
