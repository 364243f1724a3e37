"""Which commands there are: the modules of `baselcli.commands`, where `prep/cohort.py` is `prep cohort`.

A module's docstring is its help: a summary, any further paragraphs, and an example. Its STAGE names its panel
in its group's help, and its ORDER places it there. These are read from the source, so that listing the commands
imports none of their libraries.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_EXAMPLE = "Example:"


@dataclass(frozen=True)
class Entry:
    """A command, or a group of them."""

    words: tuple[str, ...]
    source: Path

    @property
    def name(self) -> str:
        return " ".join(self.words)

    @property
    def python_name(self) -> str:
        return "_".join(self.words).replace("-", "_")

    @property
    def module(self) -> str:
        return ".".join(("baselcli.commands", *self.words)).replace("-", "_")

    @property
    def is_group(self) -> bool:
        return self.source.name == "__init__.py"

    @cached_property
    def members(self) -> dict[str, "Entry"]:
        """The commands and groups of a group, by the word that names them."""
        folder = self.source.parent
        sources = {path.stem: path for path in folder.glob("[!_.]*.py")}
        sources |= {path.parent.name: path for path in folder.glob("*/__init__.py")}
        named = {stem.replace("_", "-"): source for stem, source in sources.items()}
        return {word: Entry((*self.words, word), source) for word, source in named.items()}

    def ordered_members(self) -> list["Entry"]:
        return sorted(self.members.values(), key=lambda member: int(member._constant("ORDER")))

    def commands(self) -> Iterator["Entry"]:
        """Yield the commands of a group, and those of the groups in it."""
        for member in self.ordered_members():
            yield from member.commands() if member.is_group else [member]

    @property
    def stage(self) -> str:
        return self._constant("STAGE")

    @property
    def summary(self) -> str:
        return self.paragraphs[0]

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join(text.split()) for text in self._docstring if not text.startswith(_EXAMPLE)]

    @property
    def example(self) -> str:
        return " ".join(self._docstring[-1].partition(_EXAMPLE)[2].split())

    @cached_property
    def _tree(self) -> ast.Module:
        return ast.parse(self.source.read_bytes())

    @property
    def _docstring(self) -> list[str]:
        return (ast.get_docstring(self._tree) or "").split("\n\n")

    def _constant(self, name: str) -> str:
        assignments = (node for node in self._tree.body if isinstance(node, ast.Assign))
        return next(str(ast.literal_eval(node.value)) for node in assignments if ast.unparse(node.targets[0]) == name)


ROOT = Entry((), Path(__file__).parents[1] / "commands" / "__init__.py")
