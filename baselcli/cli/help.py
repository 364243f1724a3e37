"""Help as Rich panels.

Typer's own panels give a flag, its short form and its type a column each, which at 80 columns leaves little for the
meaning, and they load every command to list them. These have two columns, and the example comes first.
"""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

ARGUMENTS, REQUIRED = "Arguments", "Required"
_FIRST_PANELS = (ARGUMENTS, REQUIRED, "Options")
_LAST_PANELS = ("Output", "Reading tables", "Resources", "General")
_SOURCES = ("FILE.yaml as a table", "Gives one input its own settings: path, any of these flags, where and keep.")
_MAX_PAGE_WIDTH = 120
_MAX_NAME_WIDTH = 26

Panels = Mapping[str, Sequence[tuple[str, str]]]
"""The names and meanings under each title of the help."""


def panels_of(parameters: Sequence[Any]) -> Panels:
    """Sort Typer's parameters by topic: first what a command needs, and last what all commands share."""
    panels: dict[str, list[tuple[str, str]]] = {title: [] for title in _FIRST_PANELS}
    for parameter in parameters:
        if not parameter.hidden:
            names = [] if parameter.param_type_name == "argument" else [", ".join(sorted(parameter.opts, key=len))]
            label = " ".join(filter(None, [*names, parameter.metavar]))
            panels.setdefault(parameter.rich_help_panel or "General", []).append((label, parameter.help))
    order = [title for title in panels if title not in _LAST_PANELS] + list(_LAST_PANELS)
    if "Reading tables" in panels:
        panels["Reading tables"].append(_SOURCES)
    return {title: panels[title] for title in order if panels.get(title)}


def show_help(usage: str, paragraphs: Sequence[str], example: str, panels: Panels, stream: TextIO) -> None:
    from rich.console import Console
    from rich.panel import Panel
    from rich.table import Table
    from rich.text import Text

    console = Console(file=stream, markup=False, emoji=False, highlight=False)
    console.width = min(console.width, _MAX_PAGE_WIDTH)
    name_width = min(_MAX_NAME_WIDTH, max(len(name) for rows in panels.values() for name, _ in rows))
    with console.capture() as page:
        console.print(Text.assemble(("Usage: ", "bold"), usage), end="\n\n")
        for paragraph in paragraphs:
            console.print(paragraph, end="\n\n")
        console.print("Example:", style="bold")
        console.print(textwrap.indent(continued(example, console.width - 2), "  "), style="green", soft_wrap=True)
        console.print()
        for title, rows in panels.items():
            table = Table.grid(padding=(0, 2), expand=True)
            table.add_column(width=name_width, overflow="fold")
            table.add_column(ratio=1, overflow="fold")
            for name, meaning in rows:
                table.add_row(Text(_fitted(name, name_width), "cyan"), meaning)
            console.print(Panel(table, title=Text(title, "bold not dim"), title_align="left", border_style="dim"))
    stream.write(page.get())
    stream.flush()


def continued(command: str, width: int) -> str:
    """Break a command line before its flags, with backslashes so that it can be pasted."""
    first, *flags = re.split(r" (?=--?[a-z])", command)
    lines = [first]
    for flag in flags:
        if len(f"{lines[-1]} {flag} \\") > width:
            lines.append(" ")
        lines[-1] += f" {flag}"
    return " \\\n".join(lines)


def _fitted(name: str, width: int) -> str:
    """Put a long list of choices under its flag, and break it between choices."""
    if len(name) <= width:
        return name
    flag, _, value = name.rpartition(" ")
    lines = [flag, "  "]
    for choice in value.replace("|", "|\0").split("\0"):
        if len(lines[-1] + choice) > width and lines[-1].strip():
            lines.append("  ")
        lines[-1] += choice
    return "\n".join(lines)
