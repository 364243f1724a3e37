"""The base of every command's result."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from baselcli.notices import Notice
from baselcli.results.blocks import Block
from baselcli.results.figures import NOT_IN_JSON, plain_fields
from baselcli.results.frames import frame_of_json, frames_of
from baselcli.results.text import plain_text, printable

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True)
class Result:
    """The figures that a command found. Its fields are its JSON, and `describe` says how they are shown.

    A result prints as the summary that the command shows, and a notebook draws it with its charts.
    """

    notices: tuple[Notice, ...] = ()
    """The notes and warnings, each with its code."""
    frame: Any = field(default=None, compare=False, metadata=NOT_IN_JSON)
    """In the Python API, the rows that the command made, as a pandas frame. It is None if they went to a file."""

    def __init_subclass__(cls) -> None:
        # A dataclass writes a __repr__ of all its fields, unless the class has one of its own.
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        lines = [f"{notice.level}: {printable(notice.text)}" for notice in self.notices]
        return "\n".join([plain_text(self.describe()), *lines]).strip("\n")

    def _repr_html_(self) -> str:
        from baselcli.present.notebook import notebook_html

        return notebook_html(self.describe(), self.notices)

    @property
    def notes(self) -> tuple[str, ...]:
        """The texts of the notes, which account for what was done to the data."""
        return tuple(notice.text for notice in self.notices if not notice.is_warning)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the warnings, which need a person's attention."""
        return tuple(notice.text for notice in self.notices if notice.is_warning)

    @property
    def tables(self) -> dict[str, "pandas.DataFrame"]:
        """Each table of the summary as a pandas frame, under its title and with its headings. Nothing is rounded."""
        return frames_of(self.describe())

    def to_frame(self, key: str) -> "pandas.DataFrame":
        """Return a table of the JSON, such as `grades` or `coefficients`, as a pandas frame with the JSON's keys."""
        return frame_of_json(self.as_json(), key)

    def describe(self) -> list[Block]:
        """Return the facts, tables, paragraphs and charts that show the result."""
        raise NotImplementedError

    def as_json(self) -> dict[str, Any]:
        """Return what `--json` prints, as plain data."""
        content = plain_fields(self)
        notices = content.pop("notices")
        return content | {"notes": list(self.notes), "warnings": list(self.warnings), "notices": notices}
