"""Notes and warnings: what a command tells its user beside the result.

A warning needs a person's attention, and `--quiet` still prints it. A note accounts for what was done to the data.
Each has a code, on which scripts, reports and tests may rely. The text is for people, and may be reworded.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

Level = Literal["note", "warning"]


@dataclass(frozen=True)
class Notice:
    """One note or warning. The `code` names its cause in a few lower-case words, such as `unseen_levels`."""

    code: str
    level: Level
    text: str
    option: str | None = field(default=None, metadata={"json": False})
    """The key of an option, if the notice says that this option had no effect."""

    @property
    def is_warning(self) -> bool:
        return self.level == "warning"

    def about(self, subject: str) -> "Notice":
        """Return the notice with its subject in front, such as a file or a part of a model."""
        return replace(self, text=f"{subject}: {self.text}")


def note(code: str, text: str) -> Notice:
    return Notice(code, "note", text)


def warning(code: str, text: str) -> Notice:
    return Notice(code, "warning", text)


class NoticeLog:
    """Notices in the order in which they arose. One that is given twice is kept once."""

    def __init__(self, notices: Iterable[Notice] = ()) -> None:
        self._notices = dict.fromkeys(notices)

    def __iter__(self) -> Iterator[Notice]:
        return iter(self._notices)

    def __len__(self) -> int:
        return len(self._notices)

    def note(self, code: str, text: str) -> None:
        self.add(note(code, text))

    def warn(self, code: str, text: str) -> None:
        self.add(warning(code, text))

    def add(self, notice: Notice) -> None:
        self._notices[notice] = None

    def extend(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            self.add(notice)

    def take_since(self, count: int) -> list[Notice]:
        """Remove and return the notices that came after the first `count`."""
        notices = list(self._notices)
        self._notices = dict.fromkeys(notices[:count])
        return notices[count:]
