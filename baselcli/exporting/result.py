"""What `export` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, NOT_IN_JSON, Block, Facts, Result


@dataclass(frozen=True, kw_only=True)
class ExportResult(Result):
    content: bytes = field(metadata=NOT_IN_JSON, repr=False)
    to: str
    reads: list[str]
    test_rows: int | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        reads = ", ".join(self.reads)
        return [
            Facts.of_known(
                "Exported",
                [("To", self.to, "text"), ("Columns read", reads, "text"), ("Test rows", self.test_rows, "count")],
            )
        ]
