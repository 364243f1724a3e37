"""The command line: a Typer application that is made from the modules of `commands`.

`main` is the entry point and `app` builds the application. `flags` reads what was typed, and `job` runs a command and
prints its result. `help`, `completion` and `reference` describe the commands.
"""
