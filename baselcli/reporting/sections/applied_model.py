"""The table of a model as `score` or `ecl` applies it: every term with its coefficient, its rules and its bins."""

from typing import Any

from baselcli.model import BinnedTerm, NumericTerm, PdModel, Predictor, bin_points, exact_text
from baselcli.results import Format, Grid

_CAPTION = "A term adds its coefficient times its value, which for a number is the number itself."


def applied_grid(title: str, predictor: Predictor, scorecard_model: PdModel | None = None) -> Grid:
    """Return a row for each numeric term and for each bin. A scorecard has a further column with the bins' points."""
    columns: list[tuple[str, Format]] = [
        ("Term", "text"),
        ("Bin or rule", "text"),
        ("Coefficient", "number"),
        ("Value", "number"),
    ]
    if scorecard_model:
        columns.append(("Points", "count" if scorecard_model.has_whole_points else "fixed"))
    rows: list[tuple[Any, ...]] = [("intercept", "", predictor.intercept, "", "")]
    for term in predictor.terms:
        if isinstance(term, NumericTerm):
            rows.append((term.name, _rules(term), term.coefficient, "", ""))
        else:
            rows += _bin_rows(term, scorecard_model)
    return Grid(title, columns, [row[: len(columns)] for row in rows], _CAPTION)


def _rules(term: NumericTerm) -> str:
    """Say what a term does with a missing value, an extreme value and a special code."""
    settings = {"missing": term.missing, "floor": term.floor, "cap": term.cap}
    rules = [f"{name} {value:.6g}" for name, value in settings.items() if value is not None]
    rules += [f"code {exact_text(code)}" for code in term.special]
    return ", ".join(rules)


def _bin_rows(term: BinnedTerm, scorecard_model: PdModel | None) -> list[tuple[Any, ...]]:
    """Return a row for each bin of a term. Only the first has the term's name and its coefficient."""
    rows: list[tuple[Any, ...]] = []
    for label, value in term.outcomes:
        name = "" if rows else term.name
        coefficient = "" if rows else term.coefficient
        points: float | str = ""
        if scorecard_model and value is not None and not term.times:
            points = bin_points(scorecard_model, term, value)
        rows.append((name, label, coefficient, "refused" if value is None else value, points))
    return rows
