"""A byte range of a UTF-8 text file. Arrow parses a tidy one; the csv module tidies, or explains, the rest."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Mask
from baselcli.tables.cells.distinct import string_bytes
from baselcli.tables.cells.labels import with_nulls
from baselcli.tables.formats.csv.records import CsvRecord, parse_records
from baselcli.tables.formats.partition import single_batch, with_constants
from baselcli.tables.reading import MISSING_WORDS

_BLOCK_BYTES = 1 << 18
# Looking for "-" would slow every negative number. A column that has it is parsed from text instead.
_QUICK_MISSING_WORDS = [word for word in MISSING_WORDS if word != "-"]


@dataclass(frozen=True)
class CsvPartition:
    """The whole records from byte `start` to byte `end` of a file, with the layout that is needed to parse them."""

    name: str
    path: str
    start: int
    end: int
    delimiter: str
    names: tuple[str, ...]
    width: int
    padded: bool
    has_quotes: bool
    constants: Mapping[str, str | None]
    """The file's path gives these columns, as in `region=North/`."""
    unit: str = "line"
    """Messages call a line by this word, which is `row` for a workbook."""
    mentions_total: bool = False
    """This says whether the word "total" may occur in these bytes. If not, they have no subtotal."""
    skipped_lines: tuple[int, ...] = ()
    """These lines are subtotals. They are counted from the partition's first line."""

    def content(self) -> pa.Buffer:
        """Return the partition's bytes, with the skipped lines left blank."""
        with pa.OSFile(self.path) as file:
            file.seek(self.start)
            data = file.read_buffer(self.end - self.start)
        if not self.skipped_lines:
            return data
        lines = data.to_pybytes().splitlines(keepends=True)
        for line in self.skipped_lines:
            lines[line] = b"\n"  # The other lines keep their numbers.
        return pa.py_buffer(b"".join(lines))

    def records(self) -> Iterator[CsvRecord]:
        """Yield every record, blank ones too, and refuse text that is not valid CSV."""
        line = 0
        try:
            for record in parse_records(self.content().to_pybytes().decode(), self.delimiter, self.padded):
                line = record.next_line
                yield record
        except csv.Error as error:
            raise InputError(f"{self.place(line)}: this is not valid CSV ({error}). Check its quotes.") from error

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        """Yield one batch, by the fastest way that works: Arrow with numbers, Arrow with text, or the csv module."""
        wanted = [name for name in (*numbers, *text) if name not in self.constants] or [self.names[0]]
        data = self.content()
        batch = self._parse_with_arrow(data, wanted, numbers) if numbers else None
        if batch is None:
            batch = self._parse_with_arrow(data, wanted, ())
        if batch is None or self._may_hold_other_lines(batch, data):
            batch = self._parse_with_csv_module(wanted)
        yield with_constants(batch, (*numbers, *text), self.constants)

    def _parse_with_csv_module(self, wanted: list[str]) -> pa.RecordBatch:
        rows = [record.cells for record in self._rows()]
        indices = [self.names.index(name) for name in wanted]
        columns = [pa.array([row[index] or None for row in rows], pa.string()) for index in indices]
        return pa.record_batch(columns, wanted)

    def _parse_with_arrow(self, data: pa.Buffer, wanted: list[str], numbers: Sequence[str]) -> pa.RecordBatch | None:
        """Return the wanted columns, with `numbers` as floats, or None if Arrow cannot parse them so."""
        if self.padded:
            return None
        # Fields after a trailing separator are read as the null type, which fails unless they are empty.
        spare = [f"\0{number}" for number in range(self.width - len(self.names))]
        types = {name: pa.float64() if name in numbers else pa.string() for name in wanted}
        types |= dict.fromkeys(spare, pa.null())
        try:
            table = arrow_csv.read_csv(
                data,
                arrow_csv.ReadOptions(
                    use_threads=False,
                    block_size=max(_BLOCK_BYTES, 256 * self.width),
                    column_names=[*self.names, *spare],
                ),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=self.has_quotes, ignore_empty_lines=len(self.names) > 1
                ),
                arrow_csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=_QUICK_MISSING_WORDS if numbers else [""],
                    strings_can_be_null=not numbers,
                    check_utf8=False,
                ),
            ).select(wanted)
        except pa.ArrowInvalid:
            return None
        columns = single_batch(table).columns
        if numbers:
            columns = [_blank_as_null(column) if pa.types.is_string(column.type) else column for column in columns]
        return pa.record_batch(columns, wanted)

    def _may_hold_other_lines(self, batch: pa.RecordBatch, data: pa.Buffer) -> bool:
        """Say whether a row of the batch could be a line of separators alone, or a repeated header."""
        suspects = np.ones(len(batch), bool)
        for name, column in zip(batch.column_names, batch.columns, strict=True):
            suspects &= _is_blank_or(name, column) if pa.types.is_string(column.type) else np.asarray(column.is_null())
            if not suspects.any():
                return False
        punctuation = f'{self.delimiter} \t\r"'.encode()
        bare = data.to_pybytes().translate(None, punctuation)
        header = "".join(self.names).encode().translate(None, punctuation)
        return len(self.names) > 1 and (bare.startswith(b"\n") or b"\n\n" in bare or header in bare)

    def _rows(self) -> Iterator[CsvRecord]:
        """Yield the records that are data, without blank lines and repeated headers. Refuse one of the wrong width."""
        count = len(self.names)
        for record in self.records():
            cells = record.cells
            if not record.filled:
                if count == 1:
                    yield CsvRecord([""], record.line, record.next_line)  # In a lone column, it is a missing value.
            elif len(cells) < count or any(cell.strip() for cell in cells[count:]):
                remedy = "Is the file truncated?" if len(cells) < count else "Quote a cell that holds the separator."
                raise InputError(
                    f"{self.place(record.line)}: the row has {counted(len(cells), 'field')}, but the table has "
                    f"{counted(count, 'column')}. {remedy} If the separator is not {self.delimiter!r}, pass "
                    "--delimiter; if the header was not found, --header-row."
                )
            elif count == 1 or tuple(cell.strip() for cell in cells[:count]) != self.names:
                yield record

    def place(self, line: int) -> str:
        """Return the file's name and line number for a line that is counted from the partition's start."""
        return f"{self.name}, {self.unit} {lines_before(self.path, self.start) + line + 1}"

    def locate(self, row: int) -> str:
        for number, record in enumerate(self._rows()):
            if number == row:
                return self.place(record.line)
        return self.name


def _blank_as_null(text: pa.Array) -> pa.Array:
    is_blank = pc.equal(pc.binary_length(text), 0)
    return with_nulls(text, is_blank) if is_blank.true_count else text


def _is_blank_or(name: str, text: pa.Array) -> Mask:
    """Mark the cells that are blank or equal `name`, apart from spaces. Their first bytes rule out most columns."""
    data, offsets = string_bytes(text)
    if len(data) and np.diff(offsets).all():
        first = data.take(offsets[:-1])
        if not text.null_count and not ((first <= ord(" ")) | (first == f"{name} ".encode()[0])).any():
            return np.zeros(len(text), bool)
    return np.asarray(pc.is_in(pc.ascii_trim_whitespace(text), pa.array(["", name, None], pa.string())))


def lines_before(path: str, offset: int) -> int:
    """Count the lines of a file that end before this byte."""
    lines = 0
    with open(path, "rb") as file:
        while block := file.read(min(1 << 22, offset - file.tell())):
            lines += block.count(b"\n")
    return lines
