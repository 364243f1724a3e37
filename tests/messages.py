"""A check, made on every command that any test runs, that its messages advise only flags that it has."""

import re
from functools import cache

from baselcli.cli.job import shell_options
from baselcli.running.catalogue import ROOT
from baselcli.running.command import Command
from baselcli.specs import flag_name

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")
_USERS_TEXT = re.compile(r'"[^"]*"')
_CODE = re.compile(r"`([^`]*)`")


@cache
def flags_by_command():
    flags = {}
    for entry in ROOT.commands():
        keys = [option.key for option in shell_options(Command(entry))]
        flags[entry.name] = {"--help"} | {flag_name(key) for key in keys} | {flag_name(f"no_{key}") for key in keys}
    return flags


def foreign_flags(command, message):
    """Return the flags that a message names and its command lacks.

    A flag of another command is right if it stands with that command in backticks, as in `prep convert --where`.
    """
    flags = flags_by_command()
    message = _USERS_TEXT.sub("", message)
    foreign = set(FLAG.findall(_CODE.sub("", message))) - flags[command]
    for code in _CODE.findall(message):
        named = [name for name in flags if f"{code.removeprefix('baselcli ')} ".startswith(f"{name} ")]
        foreign |= set(FLAG.findall(code)) - flags[named[0] if named else command]
    return foreign
