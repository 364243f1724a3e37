"""What a job returns. Its fields are its JSON; `describe` gives the blocks that the terminal, charts and HTML draw."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.results.blocks import (
    Block,
)
from baselcli.results.figures import NOT_IN_JSON, plain


@dataclass(frozen=True, kw_only=True)
class Result:
    """`notes` account for what was done to the data; `warnings` need a person's attention, and survive `--quiet`."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    frame: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """In the Python API, the job's table as a pandas frame, unless it went to a file."""

    def describe(self) -> list[Block]:
        raise NotImplementedError

    def as_json(self) -> dict[str, Any]:
        content = plain(self)
        remarks = {key: content.pop(key) for key in ("notes", "warnings")}
        return content | remarks
