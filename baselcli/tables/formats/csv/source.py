"""Opening a text file: one scan checks its bytes and cuts it into partitions at record ends."""

import codecs
import io
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, quoted
from baselcli.notices import Notice, note, warning
from baselcli.tables.cells.labels import trimmed
from baselcli.tables.cells.numbers import NumberEvidence
from baselcli.tables.formats.csv import decoding, footer
from baselcli.tables.formats.csv.layout import CsvLayout, detect_layout
from baselcli.tables.formats.csv.partition import CsvPartition, lines_before
from baselcli.tables.formats.csv.subtotals import find_subtotals, mentions_total, skip_subtotals
from baselcli.tables.formats.partition import PartitionedSource, check_names
from baselcli.tables.reading import MAX_LINE_BYTES, MISSING_WORDS, Reading

_HEAD_BYTES = 1 << 17


@dataclass(frozen=True)
class TextFile:
    """A text file that is about to be opened. After a change of encoding, `path` is that of a scratch copy."""

    path: Path
    name: str
    reading: Reading
    constants: Mapping[str, str | None]
    batch_bytes: int
    scratch_file: Callable[[], Path]
    unit: str = "line"

    def open(self) -> PartitionedSource:
        """Open the file, by way of a copy if it is not UTF-8 with line feeds."""
        with open(self.path, "rb") as file:
            head = file.read(_HEAD_BYTES)
        encoding = self.reading.encoding or decoding.marked_encoding(head) or "utf-8"
        if head.startswith(codecs.BOM_UTF8):
            encoding = "utf-8"
        if encoding != "utf-8":
            return self._transcoded(encoding)._open_utf8()
        try:
            if decoding.has_bare_carriage_returns(head):
                for _ in self._blocks(0, self.path.stat().st_size):
                    continue  # Reading the blocks checks that they are UTF-8.
                return self._transcoded("utf-8")._open_utf8()
            return self._open_utf8()
        except decoding.NotUtf8:
            encoding = "utf-8" if self.reading.encoding else decoding.legacy_encoding(self.path, self.name)
        source = self._transcoded(encoding)._open_utf8()
        text = f"{self.name} is not UTF-8, and was read as Windows-1252. Pass --encoding if its accents look wrong."
        return replace(source, notices=[note("read_as_windows_1252", text), *source.notices])

    def _transcoded(self, encoding: str) -> "TextFile":
        return replace(self, path=decoding.transcode(self.path, self.name, encoding, self.scratch_file()))

    def _place(self, offset: int) -> str:
        return f"{self.name}, {self.unit} {lines_before(str(self.path), offset) + 1}"

    def _too_long(self, offset: int) -> InputError:
        return InputError(
            f"{self._place(offset)}: the row is over the limit of {MAX_LINE_BYTES >> 20} MB. "
            "Look for a quote that is never closed, and check that this is a table."
        )

    def _head(self) -> tuple[str, int, bytes]:
        """Return the text above --header-row, the offset of the line after it, and some whole lines from there."""

        def next_line() -> bytes:
            line = file.readline(MAX_LINE_BYTES + 1)
            if len(line) > MAX_LINE_BYTES:
                raise self._too_long(file.tell() - len(line))
            return line

        header_row = self.reading.header_row
        with open(self.path, "rb") as file:
            file.seek(len(codecs.BOM_UTF8) if file.read(3) == codecs.BOM_UTF8 else 0)
            above = b"".join(next_line()[:100] for _ in range(1, header_row or 1))
            offset = file.tell()
            # The further lines give even a very wide table a header and some rows.
            head = file.read(_HEAD_BYTES) + next_line() + next_line() + next_line()
        if header_row and not head.partition(b"\n")[0].strip(b" \t\r,;|"):
            raise InputError(f"{self.name} has nothing in {self.unit} {header_row}. Check --header-row.")
        return above.decode(errors="replace"), offset, head

    def _open_utf8(self) -> PartitionedSource:
        """Detect the layout from the first lines, and cut the rest of the file into partitions."""
        above, offset, head = self._head()
        text = self._decoded(head, offset)
        layout = detect_layout(text, self.name, self.reading)
        check_names(layout.names, self.name)
        lines = io.StringIO(text, newline="").readlines()
        title = (above + "".join(lines[: layout.title_lines])).strip()
        start = offset + len("".join(lines[: layout.body_line]).encode())
        mark = self._decimal_mark(layout)
        partitions, body_notices = self._data_partitions(start, layout, self.reading.decimal or mark or ",")
        notices = self._header_notices(title, layout) + body_notices
        return PartitionedSource(
            self.name,
            pa.schema((name, pa.string()) for name in (*layout.names, *partitions[0].constants)),
            partitions,
            rows=math.ceil((partitions[-1].end - start) * len(lines) / len(head)),
            is_text=True,
            decimal_mark=mark,
            notices=[notice for notice in notices if not notice.is_warning],
            suspicions=[notice for notice in notices if notice.is_warning],
        )

    def _header_notices(self, title: str, layout: CsvLayout) -> list[Notice]:
        """Account for a title and a row of units, and warn of a first row that looks like a header."""
        lines_above = (self.reading.header_row or 1) - 1
        notices = []
        if title:
            skipped = counted(lines_above + layout.title_lines, "line")
            notices.append(note("title_skipped", f"{self.name}: skipped {skipped} above the table: {quoted(title)}."))
        if layout.units:
            text = f"{self.name}: skipped a row of units under the header: {quoted(layout.units)}."
            notices.append(note("units_row_skipped", text))
        if layout.second_header:
            number = lines_above + layout.second_header.line + 1
            text = (
                f"{self.name}, {self.unit} {number} looks like column names, but is read as a row: "
                f"{layout.show(layout.second_header)}. If it is the header, pass --header-row {number}."
            )
            notices.append(warning("row_looks_like_header", text))
        return notices

    def _decoded(self, data: bytes, offset: int) -> str:
        """Decode the bytes that start at `offset`. Refuse a zero byte, and raise NotUtf8 for another encoding."""
        if b"\0" in data:
            raise InputError(
                f"{self._place(offset + data.index(0))}: "
                "there is a zero byte, so the file is corrupt or is not a table. "
                "Readable formats are CSV, Parquet, Excel, SAS and Stata; for unusual text, pass --encoding."
            )
        try:
            return data.decode()
        except UnicodeDecodeError:
            raise decoding.NotUtf8 from None

    def _blocks(self, start: int, end: int) -> Iterator[tuple[int, bytes]]:
        """Yield checked blocks of whole lines, each after its offset."""
        with open(self.path, "rb") as file:
            file.seek(start)
            while start < end:
                block = file.read(min(1 << 18, self.batch_bytes // 4, end - start))
                if start + len(block) < end:
                    block += file.readline(min(MAX_LINE_BYTES, end - start - len(block)))
                if not block:
                    raise InputError(f"{self.name} shrank while it was being read. Wait until it is complete.")
                if not block.isascii() or b"\0" in block:
                    self._decoded(block, start)
                yield start, block
                start += len(block)

    def _cut(self, start: int, end: int, layout: CsvLayout) -> list[CsvPartition]:
        """Cut a range of bytes into partitions, at ends of lines that lie outside quotes."""
        constants = {key: value for key, value in self.constants.items() if key not in layout.names}
        whole = CsvPartition(
            name=self.name,
            path=str(self.path.resolve()),
            start=start,
            end=end,
            delimiter=layout.delimiter,
            names=tuple(layout.names),
            width=layout.width,
            padded=layout.padded,
            has_quotes=False,
            constants=constants,
            unit=self.unit,
        )
        partitions = []
        has_quotes = has_total = False
        opened_at: int | None = None
        for offset, block in self._blocks(start, end):
            stop = offset + len(block)
            if len(block) > MAX_LINE_BYTES and block.rfind(b"\n", 0, -1) < len(block) - MAX_LINE_BYTES:
                raise self._too_long(offset + block.rfind(b"\n", 0, -1) + 1)
            has_total = has_total or mentions_total(block)
            if b'"' in block:
                has_quotes = True
                opened_at = _open_quote(block, offset, opened_at, layout)
            if opened_at is not None and stop - opened_at > MAX_LINE_BYTES:
                raise self._too_long(opened_at)
            if opened_at is None and (stop - start >= self.batch_bytes // 4 or stop == end):
                partitions.append(
                    replace(whole, start=start, end=stop, has_quotes=has_quotes, mentions_total=has_total)
                )
                start = stop
                has_quotes = has_total = False
        if opened_at is not None:
            raise InputError(
                f"{self._place(opened_at)}: a quote opens here and is never closed. Is the file truncated?"
            )
        return partitions or [whole]

    def _data_partitions(self, start: int, layout: CsvLayout, mark: str) -> tuple[list[CsvPartition], list[Notice]]:
        """Return the partitions without totals, footnotes and subtotals, and the notices that account for those."""
        end, skipped, last_row = footer.find_footer(self.path, start, layout)
        partitions = self._cut(start, end, layout)
        subtotals, unconfirmed = find_subtotals(partitions, layout, mark)
        notices = []
        if subtotals:
            first = subtotals[0]
            text = (
                f"{partitions[first.partition].place(first.record.line)}: skipped "
                f"{counted(len(subtotals), 'subtotal')}, of which this is the first: {layout.show(first.record)}."
            )
            notices.append(note("subtotals_skipped", text))
            partitions = skip_subtotals(partitions, subtotals)
            if last_row and last_row.record.cells == subtotals[-1].record.cells:
                last_row = None
        if last_row and footer.is_unlabelled_total(last_row.record, layout, partitions):
            skipped.append(last_row._replace(is_total=True))
            partitions[-1] = replace(partitions[-1], end=last_row.offset)
        if unconfirmed:
            first = unconfirmed[0]
            text = (
                f"{partitions[first.partition].place(first.record.line)} looks like a subtotal, but is not the sum of "
                f"the rows above it, so it was read as a row: {layout.show(first.record)}. `where` can leave it out."
            )
            notices.append(warning("row_looks_like_subtotal", text))
        return partitions, notices + [self._footer_note(line, layout) for line in reversed(skipped)]

    def _footer_note(self, line: footer.FooterLine, layout: CsvLayout) -> Notice:
        place = self._place(line.offset)
        if line.is_total:
            return note("totals_line_skipped", f"{place}: skipped a totals line: {layout.show(line.record)}.")
        return note("footnote_skipped", f"{place}: skipped a footnote: {layout.show(line.record)}.")

    def _decimal_mark(self, layout: CsvLayout) -> str | None:
        """Return the decimal mark that the first rows suggest, or None for a file of semicolons that shows none."""
        cells = [cell.strip() for row in layout.sample for cell in row]
        if layout.delimiter != ";" and not any("," in cell for cell in cells):
            return "."
        marks = set()
        for position, name in enumerate(layout.names):
            column = pa.array([row[position] for row in layout.sample if position < len(row)], pa.string())
            evidence = NumberEvidence.of(trimmed(column, MISSING_WORDS + self.reading.missing_codes(name)))
            if evidence.mostly_numbers and evidence.proven_mark:
                marks.add(evidence.proven_mark)
        if "," in marks:
            return ","
        return "." if marks or layout.delimiter != ";" else None


def _open_quote(block: bytes, offset: int, opened_at: int | None, layout: CsvLayout) -> int | None:
    """Return the offset of the quote that is still open at the end of a block of whole lines, if one is.

    The block starts at `offset`, and `opened_at` is the answer for the block before it.
    """
    data = np.frombuffer(b"\n" + block, np.uint8)
    quotes = np.flatnonzero(data == ord('"'))
    opening, closing = (quotes[::2], quotes[1::2]) if opened_at is None else (quotes[1::2], quotes[::2])
    if not np.isin(data[opening - 1], list(f'{layout.delimiter}\n\r"'.encode())).all():
        # Some quote is inside a cell, as in 12" pipe, where it opens nothing, so counting is not enough.
        return _follow_quotes(block, (quotes - 1).tolist(), offset, opened_at, layout)
    if len(closing) and (not len(opening) or closing[-1] > opening[-1]):
        return None
    return offset + int(opening[-1]) - 1


def _follow_quotes(
    block: bytes, quotes: list[int], offset: int, opened_at: int | None, layout: CsvLayout
) -> int | None:
    """Answer as `_open_quote` does, one quote at a time. A quote opens only at a cell's start, or if it is doubled."""
    skips_spaces = layout.padded and layout.delimiter != " "
    closed_at = -2
    for position in quotes:
        if opened_at is not None:
            opened_at = None
            closed_at = position
            continue
        cell_start = position
        while skips_spaces and cell_start > 0 and block[cell_start - 1] == ord(" "):
            cell_start -= 1
        if position == closed_at + 1 or cell_start == 0 or chr(block[cell_start - 1]) in f"{layout.delimiter}\n\r":
            opened_at = offset + position
    return opened_at
