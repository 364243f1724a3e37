import click
from click.shell_completion import get_completion_class


@click.command("completion", epilog='Example: eval "$(baselcli completion bash)"')
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def run(context: click.Context, shell: str) -> None:
    """Print the script that completes commands in your shell. Load it from the shell's start-up file."""
    completion = get_completion_class(shell)
    assert completion
    click.echo(completion(context.find_root().command, {}, "baselcli", "_BASELCLI_COMPLETE").source())
