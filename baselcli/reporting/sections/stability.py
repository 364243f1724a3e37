"""The section on stability: the population stability index (PSI) against development, and from period to period."""

from dataclasses import replace

from baselcli.errors import listed
from baselcli.model import Model
from baselcli.reporting import outline
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.side_by_side import DEVELOPMENT, VALIDATION
from baselcli.reporting.spec import ReportSpec
from baselcli.results import LIGHT_BLUE, Block, Chart, Grid, Paragraph
from baselcli.tables import Table
from baselcli.validate import Finding, StabilityResult, StabilitySpec, validate_stability

_BY_PERIOD = "PSI by period"
_MAX_NAMES = 6


def stability_part(model: Model, table: Table, development: Table | None, spec: ReportSpec) -> ReportPart:
    """Return the PSIs of the prediction and of each feature.

    Shifts between periods are shown and not judged, because a driver such as unemployment is meant to move.
    """
    with InnerJob("validate stability").as_further_check("Stability", table.runtime):
        result = validate_stability(development or table, table, spec.as_spec(StabilitySpec, model=model, by=None))
    period_charts = [replace(chart, log_y=True, from_zero=False) for chart in result.segment_charts(_BY_PERIOD)]
    period_grid = _period_grid(result, model.output)
    if development is None:
        text = "Without a development sample, each period is set against all of this sample."
        return ReportPart.of(outline.STABILITY, [Paragraph(text), *period_charts, period_grid])
    question = "Are the loans here like those that the model was built on? The base is the development sample."
    blocks: list[Block] = [Paragraph(question), _prediction_chart(result, model.output), *period_charts]
    return ReportPart.of(outline.STABILITY, [*blocks, result.grid(), period_grid], [_shift_finding(result)])


def _shift_finding(result: StabilityResult) -> Finding:
    """A shift makes the tests less telling, but does not show that the model is wrong. So it is at most amber."""
    shifted = [f"{name} ({psi:.3f})" for name, psi in result.psi.items() if result.lights[name] != "green"]
    if shifted:
        text = f"Since development, the PSI shows a shift in {listed(shifted, _MAX_NAMES)}."
        return Finding("amber", text, code="population_shift")
    return Finding("green", f"Against development, the highest PSI is {result.max_psi:.3f}.", code="population_shift")


def _prediction_chart(result: StabilityResult, prediction_column: str) -> Chart:
    """Draw the share of each sample in each bin of the prediction, with the bins numbered."""
    chart = result.bin_charts((DEVELOPMENT, VALIDATION))[0]
    bin_numbers = [str(number) for number in range(1, len(result.bins[prediction_column]) + 1)]
    bars = [replace(series, x=bin_numbers, colour=LIGHT_BLUE) for series in chart.series]
    return replace(chart, x_label="Bin of the prediction, lowest first", series=bars)


def _period_grid(result: StabilityResult, prediction_column: str) -> Grid:
    """Return the PSIs of each period, with the traffic light of the prediction alone."""
    periods = [replace(period, verdict=period.lights[prediction_column]) for period in result.segments or ()]
    grid = replace(result, segments=periods).segment_grid(_BY_PERIOD, "Period")
    caption = f"{grid.caption} The light is the prediction's. It may move with the economy, so it is not a finding."
    return replace(grid, caption=caption.strip())
