"""The sections that an option asks for: challengers, walk-forward, replication, changes and recoveries."""

import json
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from baselcli.documents import read_text
from baselcli.errors import InputError, counted, listed
from baselcli.model import Model, ModelSource, source_name
from baselcli.notices import note, warning
from baselcli.prep import WorkoutResult
from baselcli.replication import validate_replicate
from baselcli.reporting import outline
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.outline import MAX_FEATURES_IN_BODY, ReportPart
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Chart, Paragraph
from baselcli.tables import Runtime, Table
from baselcli.validate import (
    CompareSpec,
    DiffSpec,
    Finding,
    WalkForwardSpec,
    amber_or_red,
    validate_compare,
    validate_diff,
    validate_walk_forward,
)

_MAX_NAMES = 6
_COMPARE = InnerJob("validate compare")
_WALK_FORWARD = InnerJob("validate walk-forward")
_REPLICATE = InnerJob("validate replicate")
_DIFF = InnerJob("validate diff")
_WORKOUT = InnerJob("prep workout")


def tested_challenger_part(source: ModelSource, table: Table, spec: ReportSpec) -> ReportPart:
    """Test the model against its challengers. It is amber if one of them is clearly better."""
    with _COMPARE.as_further_check("Challengers", table.runtime):
        options = spec.as_spec(CompareSpec, model=(source, *spec.challenger))
        result = validate_compare(table, options)
    champion = result.models[0].model
    is_beaten = result.winner not in (None, champion)
    finding = Finding("amber" if is_beaten else "green", result.conclusion, code="challengers")
    tables = [block for block in result.describe() if not isinstance(block, Chart)]
    return ReportPart.of(outline.CHALLENGERS, tables, [finding])


def walk_forward_part(uncalibrated_model: Model, table: Table, spec: ReportSpec) -> ReportPart:
    """Fit the model again at the start of each year, and test each refit on its year."""
    options = spec.as_spec(WalkForwardSpec, model=uncalibrated_model, frequency="year")
    with _WALK_FORWARD.as_further_check("Walk-forward", table.runtime):
        result = validate_walk_forward(table, options)
    text = (
        f"The model is fitted again at the start of each year of {table.name}, on what was known then, and tested on "
        "that year. The refits have no calibration and no margin, since those were set with hindsight."
    )
    coefficient_charts = result.path_charts()
    blocks = [Paragraph(text), *result.step_charts(), result.step_grid(), *_WALK_FORWARD.paragraphs(result)]
    blocks += [*coefficient_charts[:MAX_FEATURES_IN_BODY], result.stability_grid()]
    appendix: list[Block] = [result.path_grid(), *coefficient_charts[MAX_FEATURES_IN_BODY:]]
    findings = [
        replace(finding, sentence=f"Walk-forward: {finding.sentence}") for finding in amber_or_red(result.findings)
    ]
    if result.verdict == "green":
        findings.append(Finding("green", "Refitted year by year, the model holds.", code="walk_forward"))
    return ReportPart.of(outline.WALK_FORWARD, blocks, findings, appendix)


def replication_part(source: ModelSource, development: Table) -> ReportPart:
    """Estimate the model again with independent software. It is red if any coefficient differs."""
    with _REPLICATE.as_further_check("Replication", development.runtime):
        result = validate_replicate(source, development)
    if result.agrees:
        finding = Finding("green", "Independent software estimates the same coefficients.", code="replication")
    else:
        text = f"Estimated again by independent software, these differ: {listed(result.differing, _MAX_NAMES)}."
        finding = Finding("red", text, code="replication")
    return ReportPart.of(outline.REPLICATION, [*result.describe(), *_REPLICATE.paragraphs(result)], [finding])


def change_part(source: ModelSource, table: Table | None, runtime: Runtime, spec: ReportSpec) -> ReportPart:
    """List what changed since the previous version and, if there is a table, the effect on its loans."""
    with _DIFF.as_further_check("The version before", runtime):
        result = validate_diff(spec.previous, source, table, runtime, spec.as_spec(DiffSpec))
    text = f"Against {source_name(spec.previous)}, the model has {counted(result.changed, 'change')}."
    return ReportPart.of(outline.CHANGES, [Paragraph(text), *result.describe(), *_DIFF.paragraphs(result)])


def recovery_part(path: str, runtime: Runtime) -> ReportPart:
    """Show the recovery curves, and then the other figures, from what `prep workout --json` printed."""
    runtime.reads(path)
    try:
        result = TypeAdapter(WorkoutResult).validate_python(_with_notices(json.loads(read_text(path, "JSON"))))
    except (ValidationError, json.JSONDecodeError) as error:
        raise InputError(f"{path} is not what `prep workout --json` prints, which --recoveries needs.") from error
    charts_first = sorted(result.describe(), key=lambda block: not isinstance(block, Chart))
    return ReportPart.of(outline.RECOVERIES, [*charts_first, *_WORKOUT.paragraphs(result)])


def _with_notices(content: Any) -> Any:
    """Give `notices` to the JSON of version 0.1.0, which has only the texts of its notes and warnings."""
    if not isinstance(content, dict) or "notices" in content:
        return content
    notes = [note("workout_note", str(text)) for text in content.get("notes") or ()]
    warnings = [warning("workout_warning", str(text)) for text in content.get("warnings") or ()]
    return content | {"notices": [*notes, *warnings]}
