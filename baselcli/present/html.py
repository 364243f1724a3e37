"""A report as one HTML file that needs nothing else. The template escapes all text, and charts are inert images."""

import base64
from importlib import resources

from baselcli.present.charts import draw
from baselcli.reporting.report import ReportResult
from baselcli.results import Chart, formatted

_PANEL_INCHES = (4.9, 3.1)


def _picture(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(draw([chart], "svg", _PANEL_INCHES)).decode()


def render_report(report: ReportResult) -> bytes:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"formatted": formatted, "picture": _picture, "kind": lambda block: type(block).__name__}
    template = resources.files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=report).encode()
