"""The Typer application. A command's module, and its libraries, load only when it is run."""

import sys
from collections.abc import Callable
from typing import Annotated, Any, TextIO

import typer
from typer.core import TyperCommand, TyperGroup

from baselcli.cli import completion
from baselcli.cli.help import panels_of, show_help
from baselcli.errors import quoted, suggestion
from baselcli.running.catalogue import ROOT, Entry
from baselcli.version import __version__

BAD_USAGE = 2


class PanelCommand(TyperCommand):
    """A command whose help is drawn as panels. Its `epilog` holds its example."""

    def usage(self, path: str) -> str:
        arguments = [parameter for parameter in self.params if parameter.param_type_name == "argument"]
        names = [str(argument.metavar) if argument.required else f"[{argument.metavar}]" for argument in arguments]
        return " ".join([path, *names])

    def format_help(self, ctx: Any, formatter: Any) -> None:
        usage = f"{self.usage(ctx.command_path)} [OPTIONS]"
        paragraphs = (self.help or "").split("\n\n")
        show_help(usage, paragraphs, self.epilog or "", panels_of(self.get_params(ctx)), sys.stdout)


class LazyGroup(TyperGroup):
    """A group of commands that loads a member only when it is run."""

    entry: Entry = ROOT

    def list_commands(self, ctx: Any) -> list[str]:
        return [member.words[-1] for member in self.entry.ordered_members()] + list(self.commands)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if member := self.entry.members.get(cmd_name):
            return _group(member) if member.is_group else job_command(member)
        if cmd_name not in self.commands and not ctx.resilient_parsing:
            ctx.fail(f"There is no command {quoted(cmd_name)}. {suggestion(cmd_name, self.list_commands(ctx))}")
        return self.commands.get(cmd_name)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args and not ctx.resilient_parsing:
            self._show_help(ctx, sys.stderr)
            raise typer.Exit(BAD_USAGE)
        return super().parse_args(ctx, args)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self._show_help(ctx, sys.stdout)

    def _show_help(self, ctx: Any, stream: TextIO) -> None:
        stages: dict[str, list[tuple[str, str]]] = {}
        for member in self.entry.ordered_members():
            meaning = member.summary
            if member.is_group:
                names = ", ".join(command.words[-1] for command in member.ordered_members())
                meaning = f"{meaning.rstrip('.')}: {names}."
            stages.setdefault(member.stage, []).append((member.words[-1], meaning))
        others = [(name, (command.help or "").partition("\n")[0]) for name, command in self.commands.items()]
        stages["General"] = [*others, *panels_of(self.get_params(ctx))["General"]]
        example = self.entry.example or f"baselcli {next(self.entry.commands()).name} --help"
        show_help(f"{ctx.command_path} COMMAND [ARGUMENTS]", self.entry.paragraphs, example, stages, stream)

    def shell_complete(self, ctx: Any, incomplete: str) -> list[Any]:
        """Complete from stand-ins for the commands, because Typer would load each one for its summary."""
        listed = [TyperCommand(member.words[-1], help=member.summary) for member in self.entry.ordered_members()]
        group = TyperGroup(commands=[*listed, *self.commands.values()], params=self.params)
        return group.shell_complete(typer.Context(group, resilient_parsing=True), incomplete)


def _group(entry: Entry) -> LazyGroup:
    group = LazyGroup(name=entry.words[-1], help=entry.summary)
    group.entry = entry
    return group


def job_command(entry: Entry) -> PanelCommand:
    """Return the Typer command for an entry of the catalogue."""
    from baselcli.cli.job import as_callback
    from baselcli.running.command import Command

    command = _command(entry.words[-1], as_callback(Command(entry)), "\n\n".join(entry.paragraphs), entry.example)
    for parameter in command.params:
        if not parameter.required:
            # The specs check these values. Typer would build a validator for each flag, given or not.
            parameter.process_value = lambda ctx, value: value  # type: ignore[method-assign]
    return command


def _command(name: str, callback: Callable[..., Any], description: str, example: str) -> PanelCommand:
    single = typer.Typer(add_completion=False)
    single.command(name, cls=PanelCommand, help=description, epilog=example)(callback)
    command = typer.main.get_command(single)
    assert isinstance(command, PanelCommand)
    return command


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"baselcli {__version__}")
        raise typer.Exit


app = typer.Typer(
    name="baselcli", cls=LazyGroup, add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
)
app.command("completion", cls=PanelCommand, epilog=completion.EXAMPLE)(completion.print_script)


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass
