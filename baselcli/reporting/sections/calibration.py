"""The section on calibration: the settings that the model file applies, and the evidence that it records."""

from collections.abc import Sequence
from typing import Any

from baselcli.calibration import CalibratedGrade, CalibrationFigures
from baselcli.model import Calibration, Grade, Model, calibration_records
from baselcli.reporting import outline
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.model_record import parsed
from baselcli.results import LIGHT_BLUE, Block, Chart, Grid, Paragraph, Series, figures_of, formatted

_SCALE_COLUMNS = ("grade", "below", "pd")


def calibration_part(model: Model, figures_type: type[CalibrationFigures], master_scale: Sequence[Grade]) -> ReportPart:
    """Return the model's settings and the figures of its last calibration, which are read as `figures_type`.

    A master scale that differs from the recorded one is shown too.
    """
    if not (model.calibration or master_scale):
        text = "The model has no calibration and no margin of conservatism."
        return ReportPart.of(outline.CALIBRATION, [Paragraph(text)])
    blocks: list[Block] = []
    if settings := _settings_text(model.calibration or Calibration()):
        blocks.append(Paragraph(f"The model file applies: {settings}."))

    records = calibration_records(model)
    figures: CalibrationFigures | None = parsed(figures_type, records[0].get("result")) if records else None
    recorded_grades: Sequence[CalibratedGrade] = ()
    if figures:
        blocks += [*figures.charts(), figures.summary(), *figures.grids()]
        recorded_grades = figures.grades or ()
    if _scale_rows(master_scale) != _scale_rows(recorded_grades):
        blocks += _applied_scale_blocks(master_scale)
    return ReportPart.of(outline.CALIBRATION, blocks)


def _settings_text(calibration: Calibration) -> str:
    return "; ".join(f"{key.replace('_', ' ')} {_value_text(value)}" for key, value in calibration.stated().items())


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{column} = {formatted(held_value)}" for column, held_value in value.items())
    return formatted(value)


def _scale_rows(grades: Sequence[Grade | CalibratedGrade]) -> list[tuple[str, float | None, float]]:
    return [(grade.grade, grade.below, grade.pd) for grade in grades]


def _applied_scale_blocks(master_scale: Sequence[Grade]) -> list[Block]:
    """Return a chart and a table of the master scale that the model file holds."""
    title = "Master scale as applied"
    names = [grade.grade for grade in master_scale]
    bars = Series("", names, [grade.pd for grade in master_scale], "bars", colour=LIGHT_BLUE)
    figures = figures_of(CalibratedGrade)
    columns = [(figures[name].label, figures[name].form) for name in _SCALE_COLUMNS]
    return [Chart(title, "Grade", "PD", [bars], y_format="percent"), Grid(title, columns, _scale_rows(master_scale))]
