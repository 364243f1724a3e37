"""The first page of a report: the headline figures, and as many of the findings as fit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.notices import Notice
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.side_by_side import DEVELOPMENT, VALIDATION, comparison_grid
from baselcli.results import Chart, Facts, Grid
from baselcli.validate import NOT_ASSESSED, Finding, gravest_first

WARNING = "warning"
"""This stands in place of a traffic light where something needs attention, but does not count in the verdict."""
MAX_FINDING_LINES = 14
MAX_ALIKE_FINDINGS = 2
"""One fault often shows in many grades or segments. The first page has only so many findings with one code."""
_CODES_OF_SEPARATE_FAULTS = {"wrong_sign", "weak_driver"}
"""Each finding with one of these codes is about another term of the model, so no two of them are alike."""
_CHARACTERS_IN_LINE = 105


@dataclass(frozen=True, kw_only=True)
class FirstPage:
    """What a report opens with, beside its title and its verdict."""

    description: str
    figures: Grid
    chart: Chart | None
    decisive: list[Finding]
    """The findings that set the verdict."""
    further: list[Finding]
    """The findings that come next in weight."""
    untold: int
    """The number of findings that did not fit."""

    @classmethod
    def of(
        cls, description: str, figures: Grid, chart: Chart | None, findings: Sequence[Finding], verdict: str | None
    ) -> "FirstPage":
        """Fill the page. The findings come in their order of weight."""
        shown = _findings_that_fit(findings)
        return cls(
            description=description,
            figures=figures,
            chart=chart,
            decisive=[finding for finding in shown if finding.light == verdict],
            further=[finding for finding in shown if finding.light != verdict],
            untold=len(findings) - len(shown),
        )


def _findings_that_fit(findings: Sequence[Finding]) -> list[Finding]:
    """Return the first findings that fit on the page, and always one. Those that only repeat a fault are left out."""
    shown: list[Finding] = []
    lines = 0
    counts: Counter[tuple[str | None, str, str]] = Counter()
    for finding in findings:
        fault = (finding.light, finding.about, finding.code)
        counts[fault] += 1
        if counts[fault] > MAX_ALIKE_FINDINGS and finding.code not in _CODES_OF_SEPARATE_FAULTS:
            continue
        lines += 1 + len(finding.sentence) // _CHARACTERS_IN_LINE
        if lines > MAX_FINDING_LINES and shown:
            break
        shown.append(finding)
    return shown


def in_order_of_weight(findings: Sequence[Finding], warnings: Sequence[Notice]) -> list[Finding]:
    """Return what is wrong or untested, then the warnings as findings, and then what is green."""
    not_green = [finding for finding in gravest_first(findings) if finding.light != "green"]
    green = [finding for finding in findings if finding.light == "green"]
    warned = [Finding(WARNING, notice.text, code=notice.code) for notice in warnings]
    return [*not_green, *warned, *green]


def findings_grid(findings: Sequence[Finding]) -> Grid:
    """Return the table of all findings, for a report whose first page cannot hold them."""
    rows = [(finding.light or NOT_ASSESSED, finding.sentence, finding.about) for finding in findings]
    return Grid("Findings, gravest first", [("Light", "text"), ("Finding", "text"), ("Evidence", "text")], rows)


def headline_grid(
    validation: Assessment, development: Assessment | None, recorded: Facts, *, is_development_sample: bool
) -> Grid:
    """Return the headline figures, beside those of development: as tested again, or else as the file records them."""
    title = "Headline figures"
    if development:
        return comparison_grid(title, {DEVELOPMENT: development.headline, VALIDATION: validation.headline})
    if is_development_sample:
        return comparison_grid(title, {DEVELOPMENT: validation.headline})
    if recorded.items:
        caption = "Development is as the model file records it."
        return comparison_grid(title, {DEVELOPMENT: recorded, VALIDATION: validation.headline}, caption)
    return comparison_grid(title, {VALIDATION: validation.headline})
