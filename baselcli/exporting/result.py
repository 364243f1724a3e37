"""What `export` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import NOT_IN_JSON, Block, Facts, Result, figure, shown_as


@dataclass(frozen=True, kw_only=True)
class ExportResult(Result):
    """An exported model. `content` is the file, and `reads` names the columns that its code needs."""

    content: bytes = field(metadata=NOT_IN_JSON, repr=False)
    to: str = figure("To", "text", "The language of the export, with the dialect for SQL.")
    reads: list[str]
    test_rows: int | None = figure("Test rows", "count", "The number of test rows that were written.", optional=True)

    @property
    @shown_as("Columns read", "text")
    def columns_read(self) -> str:
        """The columns that the exported code needs."""
        return ", ".join(self.reads)

    def describe(self) -> list[Block]:
        return [Facts.of("Exported", self, "to", "columns_read", "test_rows")]
