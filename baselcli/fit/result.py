"""What PD and LGD fits report alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from baselcli.errors import counted
from baselcli.fit.features.encoding import Dummies, Feature
from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import Step
from baselcli.model import CLIPPED, AnyTerm, Audit, Factor, Model, Rows, audit_notices
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Grid, Result, Series, formatted, grid_of
from baselcli.sample import SampleSummary
from baselcli.tables import Chunk, Needs


@dataclass(frozen=True, kw_only=True)
class FitResult(Result):
    """`n` counts rows; `weight` is their total weight."""

    model: Model = field(metadata=NOT_IN_JSON, repr=False)
    method: str
    n: int
    weight: float | None = field(metadata=IF_SET)
    clusters: int | None = field(metadata=IF_SET)
    coefficients: dict[str, Coefficient]
    steps: list[Step]
    dropped: dict[str, str]

    def strength_charts(self) -> list[Block]:
        terms = list(self.coefficients)[1:]
        bars = Series("", terms, [self.coefficients[term].statistic for term in terms], "bars")
        return [Chart("Strength of each term", "", "Estimate / standard error", [bars])] if terms else []


def regression_grids(
    coefficients: Mapping[str, Coefficient],
    steps: Sequence[Step],
    dropped: Mapping[str, str],
    by_least_squares: bool,
    stage: str = "",
    tests: str = "",
) -> list[Block]:
    if not tests:
        tests = "Partial F tests." if by_least_squares else "Score chi-square to enter, Wald chi-square to stay."
    path = grid_of(
        f"Selection path{stage}",
        steps,
        {
            "action": ("Action", "text"),
            "feature": ("Feature", "text"),
            "statistic": ("Statistic", "number"),
            "df": ("df", "count"),
            "p_value": ("p", "p_value"),
        },
        tests,
        ("Step", [str(number) for number in range(1, len(steps) + 1)]),
    )
    table = grid_of(
        f"Coefficients{stage}",
        list(coefficients.values()),
        {
            "estimate": ("Estimate", "number"),
            "std_error": ("Std error", "number"),
            "statistic": ("t" if by_least_squares else "z", "fixed"),
            "p_value": ("p", "p_value"),
            "odds_ratio": ("Odds ratio", "number"),
            "vif": ("VIF", "fixed"),
            "sign": ("Sign", "text"),
        },
        names=("Term", list(coefficients)),
    )
    return [path, table, Grid(f"Dropped{stage}", [("Feature", "text"), ("Reason", "text")], list(dropped.items()))]


def weight_notes(sample: SampleSummary) -> list[str]:
    if sample.has_whole_weights or sample.observations.needs_sandwich:
        return []
    return ["Errors and tests take the weights as counts of rows. If they undo sampling, pass --sampling-weights."]


def preparation_notes(terms: Sequence[AnyTerm], sample: SampleSummary, features: Sequence[Feature]) -> list[str]:
    """For a model's terms: the values put in for missing ones, the floors and caps, and the reference levels."""
    filled, held = {}, {}
    for factor in (factor for term in terms for factor in (term, term.times) if isinstance(factor, Factor)):
        summary = sample.numbers[factor.column]
        if summary.missing[0] and factor.missing is not None:
            filled[factor.column] = (
                f"{factor.column}, {counted(summary.missing[0], 'row')} with {formatted(factor.missing)}"
            )
        if factor.floor is not None or factor.cap is not None:
            held[factor.column] = factor
    notes = [f"Filled in missing values: {'; '.join(filled.values())}."] if filled else []
    if held:
        notes += audit_notices(sample.table.sum(partial(_count_held, list(held.values())), Needs(list(held))))
    names = {term.name for term in terms}
    references = [f"{f.term.column}={f.reference}" for f in features if isinstance(f, Dummies) and f.name in names]
    return notes + ([f"Reference levels: {', '.join(dict.fromkeys(references))}."] if references else [])


def _count_held(factors: Sequence[Factor], chunk: Chunk) -> Audit:
    rows = Rows(chunk)
    for factor in factors:
        factor.numbers(rows)
    return {key: count for key, count in rows.audit.items() if key[1] == CLIPPED}
