"""Reading a result's notices by their codes, so that no test depends on the words of a message by accident."""

import ast
from functools import cache
from pathlib import Path

import baselcli

_MAKERS = {"note": "note", "warn": "warning", "warning": "warning"}


@cache
def declared_codes():
    """Return each code that the source gives to a notice, with the levels at which it does so."""
    levels = {}
    for path in Path(baselcli.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and len(node.args) == 2 and isinstance(node.args[0], ast.Constant):
                maker = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                if maker in _MAKERS:
                    levels.setdefault(node.args[0].value, set()).add(_MAKERS[maker])
    return levels


class Codes(list):
    """Looking for a code that does not exist fails the test, so a misspelt code cannot pass as an absent one."""

    def __contains__(self, code):
        found = super().__contains__(code)
        assert found or code in declared_codes(), f"no notice has the code {code}"
        return found


def _notices(result):
    """`result` is a Result, the outcome of a command that ran with --json, or that JSON."""
    if hasattr(result, "notices"):
        return [(notice.code, notice.level, notice.text) for notice in result.notices]
    content = result if isinstance(result, dict) else result.json
    return [(notice["code"], notice["level"], notice["text"]) for notice in content["notices"]]


def codes(result):
    return Codes(code for code, _, _ in _notices(result))


def warning_codes(result):
    return Codes(code for code, level, _ in _notices(result) if level == "warning")


def text_of(result, code):
    """Return the text of the notices with this code, for a test of the counts and names in that message."""
    texts = [text for found, _, text in _notices(result) if found == code]
    assert texts, f"no notice {code} among {codes(result)}"
    return "\n".join(texts)
