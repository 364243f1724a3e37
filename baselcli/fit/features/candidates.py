"""Which columns are candidate features, and why the others are not.

`find_candidates` judges the columns by their names and types. `summarise_candidates` then reads their values, and
`screen_candidates` judges them by those. A column that the user names is taken at their word.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from baselcli.book import looks_like_identifier
from baselcli.errors import InputError, quoted
from baselcli.fit.features.column_names import interaction_pairs
from baselcli.fit.spec import RegressionSpec
from baselcli.sample import (
    Observations,
    Outcome,
    RealisedFactor,
    RealisedLoss,
    SampleSummary,
    summarise,
)
from baselcli.specs import flag_name
from baselcli.tables import MAX_LEVELS, Table, name_key

_OUTCOME_COLUMNS = {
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
"""The columns that other commands work out from the outcome."""
_PREDICTION_COLUMNS = {"predicted_pd", "predicted_lgd", "predicted_ead", "downturn_lgd", "downturn_ead", "grade_pd"}
KEYS_FOR_NUMBERS = ("log", "log1p", "square", "impute_value", "floor", "cap", "special", "edges")
_ALL_MISSING = "100.0% missing"


@dataclass
class Candidates:
    """The columns that may become features, and the reasons why others may not."""

    columns: list[str]
    """The candidates in their own right, in order."""
    named: set[str]
    """The columns that the user has named as features, in one way or another."""
    numbers: list[str] = field(default_factory=list)
    """The numeric columns that are read, including those that are used only in a square or an interaction."""
    levels: list[str] = field(default_factory=list)
    """The categorical columns that are read, including those that are used only in an interaction."""
    dropped: dict[str, str] = field(default_factory=dict)
    """The reason why each other column was dropped."""
    sparse: list[str] = field(default_factory=list)
    """The columns that were dropped only for their share of missing values."""

    @property
    def unnamed(self) -> list[str]:
        """The candidates that the user has not named."""
        return [column for column in self.columns if column not in self.named]

    def drop(self, column: str, reason: str) -> None:
        self.dropped[column] = reason
        for names in (self.columns, self.numbers, self.levels):
            if column in names:
                names.remove(column)


def find_candidates(table: Table, spec: RegressionSpec, observations: Observations) -> Candidates:
    """Return the columns that may be features, as far as their names and types show."""
    reserved = _reserved_columns(table, spec, observations.outcome)
    features = spec.features or ()
    forced = [name for name in spec.force if name in table.columns]
    in_terms = [*spec.square, *(column for pair in interaction_pairs(spec, table) for column in pair)]
    for column in (*features, *forced, *in_terms):
        if column in reserved:
            raise InputError(f"{quoted(column)} {reserved[column]}, so it cannot be a feature. Leave it out.")

    offered = table.columns if spec.features is None else spec.features
    excluded = {*spec.exclude, observations.outcome.column, spec.weight}
    candidates = Candidates(
        columns=[column for column in dict.fromkeys([*offered, *forced]) if column not in excluded],
        named={*features, *forced, *spec.categorical, *in_terms, *spec.log, *spec.log1p},
    )
    for column in candidates.unnamed:
        if reason := _reason_by_name(column, table, reserved, spec):
            candidates.drop(column, reason)
    _sort_by_type(candidates, list(dict.fromkeys([*candidates.columns, *in_terms])), table, spec)
    _refuse_settings(spec, KEYS_FOR_NUMBERS, candidates.levels, "levels, not numbers")
    _refuse_settings(spec, ["reference"], candidates.numbers, "numbers. Add it to --categorical")
    return candidates


def _reserved_columns(table: Table, spec: RegressionSpec, outcome: Outcome) -> dict[str | None, str]:
    """Return the columns that cannot be features even if they are named, each with the reason."""
    reserved = {
        outcome.column: "is the target",
        spec.weight: "is the weight",
        table.find("default_date"): "is known only after a default",
    }
    if isinstance(outcome, RealisedLoss) and outcome.resolved:
        reserved[outcome.resolved.column] = "marks finished workouts"
    if isinstance(outcome, RealisedFactor):
        reserved |= {table.find(name): "is known only after a default" for name in ("ead", "ccf", "limit_factor")}
    return reserved


def _reason_by_name(column: str, table: Table, reserved: dict[str | None, str], spec: RegressionSpec) -> str | None:
    """Return the reason why a column's name rules it out, if it does."""
    name = "_".join(name_key(column))
    is_simulated_truth = name.startswith("true_")
    if column in reserved or name in _OUTCOME_COLUMNS or is_simulated_truth:
        return "an outcome, known only after a default"
    if column == spec.cluster:
        return "the cluster"
    if column.lower() in _PREDICTION_COLUMNS:
        return "another model's prediction"
    if looks_like_identifier(column, table):
        return "an identifier, by its name"
    return None


def _sort_by_type(candidates: Candidates, columns: list[str], table: Table, spec: RegressionSpec) -> None:
    """Put each column among the candidates' numbers or levels. Dates and empty columns are dropped."""
    kinds = table.kinds(column for column in columns if column not in spec.categorical)
    for column in columns:
        kind = kinds.get(column, "text")
        if kind == "date" and column in candidates.named:
            raise InputError(
                f"{quoted(column)} holds dates. Derive a number from it with `prep convert`, or pass --categorical."
            )
        if kind == "date":
            candidates.drop(column, "a date")
        elif kind == "empty":
            candidates.drop(column, _ALL_MISSING)
        elif kind == "text":
            candidates.levels.append(column)
        else:
            candidates.numbers.append(column)


def _refuse_settings(spec: RegressionSpec, keys: Iterable[str], unsuitable: list[str], content: str) -> None:
    """Refuse any of these options that names an unsuitable column. `content` says what such a column holds."""
    for key in keys:
        for column in getattr(spec, key, ()):
            if column in unsuitable:
                raise InputError(f"{flag_name(key)} cannot apply to {quoted(column)}, which holds {content}.")


def summarise_candidates(
    candidates: Candidates, table: Table, spec: RegressionSpec, observations: Observations, for_bins: bool = False
) -> SampleSummary:
    """Summarise the candidates over the development sample, in one pass."""
    special_codes = {column: spec.special_codes(column) for column in candidates.numbers}
    return summarise(table, observations, special_codes, candidates.levels, for_bins=for_bins)


def screen_candidates(candidates: Candidates, sample: SampleSummary, spec: RegressionSpec) -> None:
    """Drop the candidates whose values turn out to be identifiers, dates or free text, or are too often missing."""
    _drop_counters_and_dates(candidates, sample)
    _drop_free_text(candidates, sample)
    _drop_sparse(candidates, sample, spec)


def _drop_counters_and_dates(candidates: Candidates, sample: SampleSummary) -> None:
    for column, summary in sample.numbers.items():
        if summary.may_be_counter and column not in candidates.named:
            candidates.drop(column, "an identifier: it counts up without repeating")
    for column in candidates.unnamed:
        if sample.holds_dates(column):
            candidates.drop(column, "a date")


def _drop_free_text(candidates: Candidates, sample: SampleSummary) -> None:
    for column in list(candidates.levels):
        summary = sample.levels[column]
        if column in candidates.named:
            if summary.counts is None:
                raise InputError(
                    f"{quoted(column)} has more levels than the limit of {MAX_LEVELS:,}. Group them, or leave it out."
                )
        elif summary.counts is None or len(summary.counts) > max(20, sample.rows / 2):
            candidates.drop(column, "an identifier or free text: too many levels")


def _drop_sparse(candidates: Candidates, sample: SampleSummary, spec: RegressionSpec) -> None:
    for column in [*candidates.numbers, *candidates.levels]:
        summary = sample.numbers.get(column) or sample.levels[column]
        share = summary.missing_weight / sample.total_weight
        if share > 1 - 1e-12:
            candidates.drop(column, _ALL_MISSING)
        elif share > spec.max_missing + 1e-12 and column not in spec.force:
            candidates.sparse.append(column)
            candidates.drop(column, f"{share:.1%} missing, above the limit of {spec.max_missing:.0%}")
