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
from baselcli.results import NOT_IN_JSON, Block, Facts, Format, Grid, Paragraph, Result
from baselcli.specs import Pairs, Spec, Text, option
from baselcli.tables import Runtime
from baselcli.validate import COLOURS, NOT_ASSESSED

_PICTURES = (".png", ".svg")
_HEAD_BYTES = 1 << 14
_HEAD = re.compile(
    r'<meta name="baselcli-verdict" content="(.*?)">\s*<meta name="description" content="(.*?)">'
    r".*?<title>(.*?)</title>",
    re.DOTALL,
)


class IndexSpec(Spec):
    title: Text | None = option(None, "The page's title. Default: the folder's name.", "TEXT")
    figure: Annotated[dict[Text, Text], Pairs] = option(
        {},
        "A key figure from a file in the folder that --json printed, as in 'AUC=test.json:auc'. The key is written as "
        "in a gate. Add :percent, :money, :ratio or :count for its format. May repeat.",
        "LABEL=FILE:KEY",
    )


@dataclass(frozen=True)
class Report:
    """Files are named as the page links them."""

    file: str
    title: str
    verdict: str | None
    reason: str


@dataclass(frozen=True, kw_only=True)
class IndexResult(Result):
    title: str
    page: str
    reports: list[Report]
    figures: dict[str, Any]
    formats: dict[str, Format] = field(metadata=NOT_IN_JSON)
    charts: list[str]
    files: list[str]

    def key_figures(self, title: str) -> Facts:
        return Facts(title, [(label, value, self.formats[label]) for label, value in self.figures.items()])

    def describe(self) -> list[Block]:
        rows = [(each.title, each.verdict or NOT_ASSESSED, each.file) for each in self.reports]
        reports = Grid("Reports", [("Report", "text"), ("Verdict", "text"), ("File", "text")], rows)
        return [self.key_figures(self.title), reports, Paragraph(f"All of it is linked from {self.page}")]


def index(folder: Path, page: str, runtime: Runtime, spec: IndexSpec) -> IndexResult:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    here = Path(page).resolve()
    paths = [each for each in folder.iterdir() if each.is_file() and not each.name.startswith(".")]
    links = {path: Path(os.path.relpath(path.resolve(), here.parent)).as_posix() for path in sorted(paths)}
    reports = {path: found for path, link in links.items() if (found := _report(path, link))}
    for path in reports:
        runtime.reads(path)
    links = {path: link for path, link in links.items() if path.resolve() != here}
    figures = {label: _figure(folder, label, place, runtime) for label, place in spec.figure.items()}
    return IndexResult(
        title=spec.title or folder.resolve().name,
        page=page,
        reports=list(reports.values()),
        figures={label: value for label, (value, _) in figures.items()},
        formats={label: form for label, (_, form) in figures.items()},
        charts=[link for path, link in links.items() if path.suffix.lower() in _PICTURES],
        files=[link for path, link in links.items() if path not in reports and path.suffix.lower() not in _PICTURES],
    )


def _report(path: Path, link: str) -> Report | None:
    """A report says in its head what it found."""
    if path.suffix.lower() not in (".html", ".htm"):
        return None
    try:
        with open(path, "rb") as file:
            head = _HEAD.search(file.read(_HEAD_BYTES).decode(errors="replace"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if head is None:
        return None
    verdict, reason, title = map(unescape, head.groups())
    return Report(link, title, verdict if verdict in COLOURS else None, reason)


def _figure(folder: Path, label: str, place: str, runtime: Runtime) -> tuple[Any, Format]:
    subject, (name, _, rest) = f"--figure {quoted(label)}", place.partition(":")
    key, _, form = rest.partition(":")
    formats: dict[str, Format] = {each: each for each in get_args(Format)}
    if not key:
        raise InputError(f"{subject} is {quoted(place)}. Write FILE:KEY, as in test.json:auc.")
    if form and form not in formats:
        raise InputError(f"{subject}: {quoted(form)} is not a format. Use one of {listed(formats)}.")
    runtime.reads(path := folder / name)
    try:
        content = json.loads(read_text(path, "JSON"))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON. Make it with --json.") from error
    found = list(figures_at(content, key, f"{subject}, in {path}"))
    if len(found) != 1 or isinstance(found[0], dict | list):
        raise InputError(f"{subject}: {key} in {path} is not one figure. Name one within it.")
    return found[0], formats[form or "number"]
