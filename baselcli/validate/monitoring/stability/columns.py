"""How each of the two tables is read, which of their columns are compared, and which bins each column gets."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.book import looks_like_identifier
from baselcli.errors import InputError, listed
from baselcli.model import BandTerm, EadModel, LevelTerm, Model, PdModel, bind_to_table
from baselcli.sample import weight_column
from baselcli.specs import unused_option
from baselcli.tables import Segments, Table
from baselcli.validate.monitoring.stability.bins import CategoryBins, PsiBins, TermBins, number_bins
from baselcli.validate.monitoring.stability.spec import StabilitySpec


@dataclass(frozen=True)
class ComparedTable:
    """One of the two tables, with the model and the weight column as that table spells them."""

    table: Table
    model: Model | None
    weight: str | None


def compared_tables(tables: Sequence[Table], model: Model | None, spec: StabilitySpec) -> list[ComparedTable]:
    """Bind the model to each table, and find each table's weights."""
    drawn = _shared_drawn_column(tables, model)
    compared = []
    for table in tables:
        if not table.count():
            raise InputError(f"{table.name} has no rows.")
        weight = _weight_of(table, tables, model, spec)
        compared.append(ComparedTable(table, bind_to_table(model, table, drawn) if model else None, weight))
    return compared


def _shared_drawn_column(tables: Sequence[Table], model: Model | None) -> str | None:
    """Return `balance` if every table has it, while some table lacks an EAD model's own column of drawn amounts.

    A development sample may have `drawn` beside `balance`, where a book has only `balance`.
    """
    if not isinstance(model, EadModel) or all(table.find(model.drawn) for table in tables):
        return None
    return "balance" if all(table.find("balance") for table in tables) else None


def _weight_of(table: Table, tables: Sequence[Table], model: Model | None, spec: StabilitySpec) -> str | None:
    """Return a table's weight column. A development sample may have weights where the current book has none."""
    weight = spec.weight
    if weight and not table.find(weight) and any(other.find(weight) for other in tables):
        table.runtime.notices.note(
            "weight_in_one_table", f"{table.name} has no column {weight}, so each of its rows counts once."
        )
        return None
    return weight_column(table, spec, [model] if model else [])


def choose_bins(base: ComparedTable, current: Table, segments: Segments, spec: StabilitySpec) -> dict[str, PsiBins]:
    """Return the bins of each column that is compared: first the prediction, then the numbers, then the categories."""
    model = base.model
    prediction = [model.output] if model else []
    features = [name for name in _feature_columns(base, current, segments, spec) if name not in prediction]
    if not prediction and not features:
        raise InputError(f"{base.table.name} and {current.name} have no columns to compare. Name them with --features.")

    is_number = _which_are_numbers(base, features, spec)
    numbers = prediction + [name for name in features if is_number[name]]
    categories = [name for name in features if not is_number[name]]

    bins = _bins_of_model(model) if model else {}
    special_codes = {name: _special_codes(model, name) for name in numbers if name not in bins}
    if special_codes:
        bins.update(number_bins(base.table, model, special_codes, spec.buckets, base.weight))
    elif "buckets" in spec.stated():
        current.runtime.notices.add(
            unused_option("buckets", "here, as every column has categories or the model's bins")
        )
    return {name: bins.get(name) or CategoryBins.of([base.table, current], name) for name in numbers + categories}


def _feature_columns(base: ComparedTable, current: Table, segments: Segments, spec: StabilitySpec) -> list[str]:
    """Return the columns that the spec names, or else the model's, or else all that the two tables share."""
    table = base.table
    if spec.features:
        return [table.column(name, "--features") for name in spec.features]
    if base.model:
        return [table.column(name, "--features") for name in base.model.columns]

    weight_and_segment = {base.weight, table.find(segments.column or "")}
    shared = [name for name in table.columns if current.find(name) and not looks_like_identifier(name, table)]
    features = [name for name, kind in table.kinds(shared).items() if kind != "date" and name not in weight_and_segment]
    if skipped := [name for name in table.columns if name not in features and name not in weight_and_segment]:
        table.runtime.notices.note(
            "columns_not_compared", f"Not compared, being identifiers, dates or in one table only: {listed(skipped)}."
        )
    return features


def _which_are_numbers(base: ComparedTable, features: list[str], spec: StabilitySpec) -> dict[str, bool]:
    """Tell numbers from categories. The model's terms decide first, then `--categorical`, and then the values."""
    terms = base.model.all_terms if base.model else ()
    is_number = {term.column: not isinstance(term, LevelTerm) for term in terms}
    named = [base.table.column(name, "--categorical") for name in spec.categorical]
    if in_vain := [name for name in named if name not in features or is_number.get(name)]:
        base.table.runtime.notices.warn(
            "categorical_not_applied",
            f"--categorical does not apply to {listed(in_vain)}: a column must be compared, and not be a number to "
            "the model.",
        )
    is_number = dict.fromkeys(named, False) | is_number
    undecided = [name for name in features if name not in is_number]
    for name, kind in base.table.kinds(undecided).items():
        is_number[name] = kind in ("integer", "number", "empty")
    return is_number


def _bins_of_model(model: Model) -> dict[str, PsiBins]:
    """Return the bins that the model itself has: its bands of numbers, and a scorecard's groups of categories."""
    is_scorecard = isinstance(model, PdModel) and model.scorecard is not None
    bins: dict[str, PsiBins] = {}
    for term in model.all_terms:
        if (isinstance(term, BandTerm) and len(term.bands) > 1) or (isinstance(term, LevelTerm) and is_scorecard):
            bins[term.column] = TermBins(term)
    return bins


def _special_codes(model: Model | None, column: str) -> list[float]:
    """Return the values of a column that the model reads as codes and not as amounts, such as 9999."""
    terms = [term for term in model.all_terms if term.column == column] if model else []
    return sorted({code for term in terms for code in getattr(term, "special", ())})
