"""`index`: one page that links a folder's reports, charts and files, with its key figures."""

import json
import os
import re
from dataclasses import dataclass, field
from html import unescape
from pathlib import Path
from typing import Annotated, Any, get_args

from baselcli.documents import read_text
from baselcli.errors import InputError, listed, quoted
from baselcli.gates import figures_at
from baselcli.results import NOT_IN_JSON, Block, Facts, Format, Grid, Paragraph, Result, figure, shown_as
from baselcli.specs import Pairs, Spec, Text, option
from baselcli.tables import Runtime
from baselcli.validate import COLOURS, NOT_ASSESSED

_CHART_SUFFIXES = (".png", ".svg")
_MAX_HEAD_BYTES = 1 << 14
_REPORT_HEAD = re.compile(
    r'<meta name="baselcli-verdict" content="(.*?)">\s*<meta name="description" content="(.*?)">'
    r".*?<title>(.*?)</title>",
    re.DOTALL,
)
"""The head of a report's page holds its verdict, the first reason for that, and its title."""


class IndexSpec(Spec):
    """The options of `index`."""

    title: Text | None = option(None, "The page's title. Default: the folder's name.", "TEXT")
    figure: Annotated[dict[Text, Text], Pairs] = option(
        {},
        "A key figure from a file in the folder that --json printed, as in 'AUC=test.json:auc'. The key is written as "
        "in a gate. Add :percent, :money, :ratio or :count for its format. May repeat.",
        "LABEL=FILE:KEY",
    )


@dataclass(frozen=True)
class LinkedReport:
    """A model's report that lies in the folder."""

    file: str = figure("File", "text", "The path of the report, as the page links it.")
    title: str = figure("Report", "text", "The report's title.")
    verdict: str | None = figure("Verdict", "text", "The report's traffic light, or None if it has none.")
    reason: str = figure("Reason", "text", "The gravest finding behind that verdict.")

    @property
    @shown_as("Verdict", "text")
    def verdict_in_words(self) -> str:
        """The report's traffic light, or the words that say that it has none."""
        return self.verdict or NOT_ASSESSED


@dataclass(frozen=True, kw_only=True)
class IndexResult(Result):
    """What the index page shows. Each file is named as the page links it."""

    title: str = figure("Title", "text", "The page's title.")
    page: str = figure("Page", "text", "The path of the page itself.")
    reports: list[LinkedReport]
    figures: dict[str, Any]
    """The value of each key figure, by its label."""
    formats: dict[str, Format] = field(metadata=NOT_IN_JSON)
    charts: list[str]
    files: list[str]
    """The files that are neither reports nor charts."""

    def key_figures(self, title: str) -> Facts:
        return Facts(title, [(label, value, self.formats[label]) for label, value in self.figures.items()])

    def describe(self) -> list[Block]:
        reports = Grid.of("Reports", self.reports, "title", "verdict_in_words", "file")
        return [self.key_figures(self.title), reports, Paragraph(f"All of it is linked from {self.page}")]


def index(folder: Path, page: str, runtime: Runtime, spec: IndexSpec) -> IndexResult:
    """Sort a folder's files into reports, charts and others, and read the key figures, for a page at this path."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    page_path = Path(page).resolve()
    reports = []
    charts = []
    other_files = []
    for path in sorted(folder.iterdir()):
        if not path.is_file() or path.name.startswith("."):
            continue
        link = Path(os.path.relpath(path.resolve(), page_path.parent)).as_posix()
        if report := _read_report(path, link):
            runtime.reads(path)  # This refuses a page that would replace the report.
            reports.append(report)
        elif path.resolve() == page_path:
            continue
        elif path.suffix.lower() in _CHART_SUFFIXES:
            charts.append(link)
        else:
            other_files.append(link)

    key_figures = {label: _read_figure(folder, label, address, runtime) for label, address in spec.figure.items()}
    return IndexResult(
        title=spec.title or folder.resolve().name,
        page=page,
        reports=reports,
        figures={label: value for label, (value, _) in key_figures.items()},
        formats={label: form for label, (_, form) in key_figures.items()},
        charts=charts,
        files=other_files,
    )


def _read_report(path: Path, link: str) -> LinkedReport | None:
    """Read what a report found from the head of its page. Return None for any other file."""
    if path.suffix.lower() not in (".html", ".htm"):
        return None
    try:
        with open(path, "rb") as file:
            head = _REPORT_HEAD.search(file.read(_MAX_HEAD_BYTES).decode(errors="replace"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if head is None:
        return None
    verdict, reason, title = map(unescape, head.groups())
    return LinkedReport(link, title, verdict if verdict in COLOURS else None, reason)


def _read_figure(folder: Path, label: str, address: str, runtime: Runtime) -> tuple[Any, Format]:
    """Return the value and the format of a key figure, whose address is FILE:KEY or FILE:KEY:FORMAT."""
    subject = f"--figure {quoted(label)}"
    file_name, _, key_and_format = address.partition(":")
    key, _, format_name = key_and_format.partition(":")
    formats: dict[str, Format] = {name: name for name in get_args(Format)}
    if not key:
        raise InputError(f"{subject} is {quoted(address)}. Write FILE:KEY, as in test.json:auc.")
    if format_name and format_name not in formats:
        raise InputError(f"{subject}: {quoted(format_name)} is not a format. Use one of {listed(formats)}.")

    path = folder / file_name
    runtime.reads(path)
    try:
        content = json.loads(read_text(path, "JSON"))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON. Make it with --json.") from error
    values = list(figures_at(content, key, f"{subject}, in {path}"))
    if len(values) != 1 or isinstance(values[0], dict | list):
        raise InputError(f"{subject}: {key} in {path} is not one figure. Name one within it.")
    return values[0], formats[format_name or "number"]
