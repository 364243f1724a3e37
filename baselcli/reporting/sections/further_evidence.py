"""Evidence beyond the tests on one sample: stability, challengers, refits, replication and the version before."""

import json
from collections.abc import Mapping
from dataclasses import replace

from pydantic import TypeAdapter, ValidationError

from baselcli.documents import read_text
from baselcli.errors import InputError, counted, listed
from baselcli.model import Model, ModelSource, source_name
from baselcli.prep import WorkoutResult
from baselcli.replication import validate_replicate
from baselcli.reporting import outline
from baselcli.reporting.features.summary import Feature, representativeness_grid
from baselcli.reporting.outline import Part, remarks_on
from baselcli.reporting.spec import ReportSpec
from baselcli.results import LIGHT_BLUE, Block, Chart, Paragraph, Result
from baselcli.tables import Runtime, Table
from baselcli.validate import (
    CompareSpec,
    DiffSpec,
    Finding,
    StabilityResult,
    StabilitySpec,
    WalkForwardSpec,
    adverse,
    validate_compare,
    validate_diff,
    validate_stability,
    validate_walk_forward,
)


def _remarks(result: Result) -> list[Block]:
    return [Paragraph(text) for text in (*result.warnings, *result.notes)]


def stability_part(model: Model, table: Table, development: Table | None, spec: ReportSpec) -> Part:
    """A shift makes the tests less telling, but does not show that the model is wrong, so it is at most amber. Shifts
    between periods are shown and not judged: a driver such as unemployment is meant to move."""
    options = {key: value for key, value in spec.shared_with(StabilitySpec).items() if key != "by"}
    result = validate_stability(development or table, table, StabilitySpec.of(**options, model=model))
    blocks: list[Block] = []
    findings = []
    if development:
        text = "Are the loans here like those that the model was built on? The base is the development sample."
        blocks += [Paragraph(text), _prediction_chart(result, model.output)]
        if shifted := [f"{name} ({result.psi[name]:.3f})" for name in result.psi if result.lights[name] != "green"]:
            findings.append(Finding("amber", f"Since development, the PSI shows a shift in {listed(shifted, 6)}."))
        else:
            findings.append(Finding("green", f"Against development, the highest PSI is {result.max_psi:.3f}."))
    else:
        blocks.append(Paragraph("Without a development sample, each period is set against all of this sample."))
    blocks += [replace(chart, log_y=True, from_zero=False) for chart in result.segment_charts("PSI by period")]
    blocks += [result.grid()] if development else []
    periods = [replace(each, verdict=each.lights[model.output]) for each in result.segments or ()]
    by_period = replace(result, segments=periods).segment_grid("PSI by period", "Period")
    caption = (
        f"{by_period.caption} The light is the prediction's. It may move with the economy, so it is not a finding."
    )
    return Part.of(outline.STABILITY, [*blocks, replace(by_period, caption=caption.strip())], findings)


def _prediction_chart(result: StabilityResult, output: str) -> Chart:
    chart = result.bin_charts(("Development", "Validation"))[0]
    numbers = [str(number) for number in range(1, len(result.bins[output]) + 1)]
    bars = [replace(each, x=numbers, colour=LIGHT_BLUE) for each in chart.series]
    return replace(chart, x_label="Bin of the prediction, lowest first", series=bars)


def representativeness_part(development: Mapping[str, Feature], features: Mapping[str, Feature]) -> Part:
    return Part.of(outline.STABILITY, [representativeness_grid(development, features)])


def challenger_part(source: ModelSource, table: Table, spec: ReportSpec) -> Part:
    with remarks_on("Challengers", table.runtime):
        result = validate_compare(
            table, CompareSpec.of(**spec.shared_with(CompareSpec), model=(source, *spec.challenger))
        )
    is_beaten = result.winner not in (None, result.models[0].model)
    tables = [block for block in result.describe() if not isinstance(block, Chart)]
    return Part.of(outline.CHALLENGERS, tables, [Finding("amber" if is_beaten else "green", result.conclusion)])


def walk_forward_part(model: Model, table: Table, spec: ReportSpec) -> Part:
    options = {key: value for key, value in spec.shared_with(WalkForwardSpec).items() if key != "frequency"}
    uncalibrated = model.changed(calibration=None, master_scale=None)
    with remarks_on("Walk-forward", table.runtime):
        result = validate_walk_forward(table, WalkForwardSpec.of(**options, model=uncalibrated))
    text = (
        f"The model is fitted again at the start of each year of {table.name}, on what was known then, and tested on "
        "that year. The refits have no calibration and no margin, since those were set with hindsight."
    )
    paths = result.path_charts()
    blocks = [Paragraph(text), *result.step_charts(), result.step_grid(), *_remarks(result)]
    blocks += [*paths[: outline.MOST_FEATURES], result.stability_grid()]
    findings = [
        replace(each, sentence=f"{each.sentence[:-1]}, in the walk-forward.") for each in adverse(result.findings)
    ]
    if result.verdict == "green":
        findings.append(Finding("green", "Refitted year by year, the model holds."))
    return Part.of(outline.WALK_FORWARD, blocks, findings, [result.path_grid(), *paths[outline.MOST_FEATURES :]])


def replication_part(source: ModelSource, table: Table) -> Part:
    with remarks_on("Replication", table.runtime):
        result = validate_replicate(source, table)
    finding = Finding("green", "Independent software estimates the same coefficients.")
    if not result.agrees:
        finding = Finding(
            "red", f"Estimated again by independent software, these differ: {listed(result.differing, 6)}."
        )
    return Part.of(outline.REPLICATION, [*result.describe(), *_remarks(result)], [finding])


def change_part(source: ModelSource, table: Table | None, runtime: Runtime, spec: ReportSpec) -> Part:
    with remarks_on("The version before", runtime):
        result = validate_diff(spec.previous, source, table, runtime, DiffSpec.of(**spec.shared_with(DiffSpec)))
    text = f"Against {source_name(spec.previous)}, the model has {counted(result.changed, 'change')}."
    return Part.of(outline.CHANGES, [Paragraph(text), *result.describe(), *_remarks(result)])


def recovery_part(path: str, runtime: Runtime) -> Part:
    runtime.reads(path)
    try:
        result = TypeAdapter(WorkoutResult).validate_python(json.loads(read_text(path, "JSON")))
    except (ValidationError, json.JSONDecodeError) as error:
        raise InputError(f"{path} is not what `prep workout --json` prints, which --recoveries needs.") from error
    blocks = sorted(result.describe(), key=lambda block: not isinstance(block, Chart))
    return Part.of(outline.RECOVERIES, [*blocks, *_remarks(result)])
