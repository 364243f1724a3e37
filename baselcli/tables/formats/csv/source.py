"""Opening a text file: one scan checks its bytes and cuts it into partitions at record ends."""

import codecs
import io
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, quoted
from baselcli.tables.cells.labels import trimmed
from baselcli.tables.cells.numbers import NumberEvidence
from baselcli.tables.formats.csv import decoding, footer
from baselcli.tables.formats.csv.layout import Layout, Record, detect_layout
from baselcli.tables.formats.csv.partition import CsvPartition, lines_before
from baselcli.tables.formats.csv.subtotals import find_subtotals, without
from baselcli.tables.formats.partition import Source, check_names
from baselcli.tables.reading import MAX_LINE_BYTES, MISSING_WORDS, Reading

_HEAD_BYTES = 1 << 17


@dataclass(frozen=True)
class _Remarks:
    notes: list[str] = field(default_factory=list)
    suspicions: list[str] = field(default_factory=list)


def _shown(record: Record, layout: Layout) -> str:
    return quoted(layout.delimiter.join(record.cells))


def _says_total(block: bytes) -> bool:
    """Two quick tests rule out most blocks: files of numbers lack the letter o, and wherever the word starts, "ot" or
    "ta" falls on an even place."""
    if b"o" not in block and b"O" not in block:
        return False
    pairs = np.frombuffer(block, "<u2", len(block) // 2) | 0x2020
    if not any((pairs == int.from_bytes(pair, "little")).any() for pair in (b"ot", b"ta")):
        return False
    lower = np.frombuffer(block, np.uint8) | 0x20
    found = lower[:-3] == ord("o")
    for place, letter in enumerate(b"tal", 1):  # Several times faster than Python's search for a word.
        found &= lower[place : len(found) + place] == letter
    return bool(found.any())


@dataclass(frozen=True)
class TextFile:
    path: Path
    name: str
    reading: Reading
    constants: Mapping[str, str | None]
    batch_bytes: int
    scratch_file: Callable[[], Path]
    unit: str = "line"

    def open(self) -> Source:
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
                    continue
                return self._transcoded("utf-8")._open_utf8()
            return self._open_utf8()
        except decoding.NotUtf8:
            encoding = "utf-8" if self.reading.encoding else decoding.legacy_encoding(self.path, self.name)
        source = self._transcoded(encoding)._open_utf8()
        note = f"{self.name} is not UTF-8, and was read as Windows-1252. Pass --encoding if its accents look wrong."
        return replace(source, notes=[note, *source.notes])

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
        """The lines above --header-row; and the offset and the bytes of some whole lines from there."""

        def next_line() -> bytes:
            if len(line := file.readline(MAX_LINE_BYTES + 1)) > MAX_LINE_BYTES:
                raise self._too_long(file.tell() - len(line))
            return line

        header_row = self.reading.header_row
        with open(self.path, "rb") as file:
            file.seek(len(codecs.BOM_UTF8) if file.read(3) == codecs.BOM_UTF8 else 0)
            above = b"".join(next_line()[:100] for _ in range(1, header_row or 1))
            offset = file.tell()
            head = file.read(_HEAD_BYTES) + next_line() + next_line() + next_line()  # For a very wide table.
        if header_row and not head.partition(b"\n")[0].strip(b" \t\r,;|"):
            raise InputError(f"{self.name} has nothing in {self.unit} {header_row}. Check --header-row.")
        return above.decode(errors="replace"), offset, head

    def _open_utf8(self) -> Source:
        above, offset, head = self._head()
        text, lines_above = self._decoded(head, offset), (self.reading.header_row or 1) - 1
        layout = detect_layout(text, self.name, self.reading)
        check_names(layout.names, self.name)
        lines = io.StringIO(text, newline="").readlines()
        remarks = _Remarks()
        if title := (above + "".join(lines[: layout.title_lines])).strip():
            skipped = counted(lines_above + layout.title_lines, "line")
            remarks.notes.append(f"{self.name}: skipped {skipped} above the table: {quoted(title)}.")
        if layout.units:
            remarks.notes.append(f"{self.name}: skipped a row of units under the header: {quoted(layout.units)}.")
        if second := layout.second_header:
            number = lines_above + second.line + 1
            remarks.suspicions.append(
                f"{self.name}, {self.unit} {number} looks like column names, but is read as a row: "
                f"{_shown(second, layout)}. If it is the header, pass --header-row {number}."
            )
        start, mark = offset + len("".join(lines[: layout.body_line]).encode()), self._decimal_mark(layout)
        partitions = self._rows_alone(start, layout, self.reading.decimal or mark or ",", remarks)
        return Source(
            self.name,
            pa.schema((name, pa.string()) for name in (*layout.names, *partitions[0].constants)),
            partitions,
            rows=math.ceil((partitions[-1].end - start) * len(lines) / len(head)),
            is_text=True,
            decimal_mark=mark,
            notes=remarks.notes,
            suspicions=remarks.suspicions,
        )

    def _decoded(self, data: bytes, offset: int) -> str:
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
        """Checked blocks of whole lines, with their offsets."""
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

    def _cut(self, start: int, end: int, layout: Layout) -> list[CsvPartition]:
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
        partitions, has_quotes, says_total = [], False, False
        opened_at: int | None = None
        for offset, block in self._blocks(start, end):
            stop = offset + len(block)
            if len(block) > MAX_LINE_BYTES and block.rfind(b"\n", 0, -1) < len(block) - MAX_LINE_BYTES:
                raise self._too_long(offset + block.rfind(b"\n", 0, -1) + 1)
            says_total = says_total or _says_total(block)
            if b'"' in block:
                has_quotes, opened_at = True, _open_quote(block, offset, opened_at, layout)
            if opened_at is not None and stop - opened_at > MAX_LINE_BYTES:
                raise self._too_long(opened_at)
            if opened_at is None and (stop - start >= self.batch_bytes // 4 or stop == end):
                partitions.append(replace(whole, start=start, end=stop, has_quotes=has_quotes, says_total=says_total))
                start, has_quotes, says_total = stop, False, False
        if opened_at is not None:
            raise InputError(
                f"{self._place(opened_at)}: a quote opens here and is never closed. Is the file truncated?"
            )
        return partitions or [whole]

    def _rows_alone(self, start: int, layout: Layout, mark: str, remarks: _Remarks) -> list[CsvPartition]:
        """The partitions, without totals, footnotes and subtotals."""
        foot = footer.find_foot(self.path, start, layout)
        partitions = self._cut(start, foot.end, layout)
        subtotals, doubtful = find_subtotals(partitions, layout, mark)
        skipped, last = foot.skipped, foot.last_row
        if subtotals:
            first = subtotals[0]
            remarks.notes.append(
                f"{partitions[first.partition].place(first.record.line)}: skipped "
                f"{counted(len(subtotals), 'subtotal')}, of which this is the first: {_shown(first.record, layout)}."
            )
            partitions = without(partitions, subtotals)
            if last and last.record.cells == subtotals[-1].record.cells:
                last = None
        if last and footer.is_unlabelled_total(last.record, layout, partitions):
            skipped.append((last, "a totals line"))
            partitions[-1] = replace(partitions[-1], end=last.offset)
        for each in doubtful[:1]:
            remarks.suspicions.append(
                f"{partitions[each.partition].place(each.record.line)} looks like a subtotal, but is not the sum of "
                f"the rows above it, so it was read as a row: {_shown(each.record, layout)}. `where` can leave it out."
            )
        for line, what in reversed(skipped):
            remarks.notes.append(f"{self._place(line.offset)}: skipped {what}: {_shown(line.record, layout)}.")
        return partitions

    def _decimal_mark(self, layout: Layout) -> str | None:
        cells = [cell.strip() for row in layout.sample for cell in row]
        if layout.delimiter != ";" and not any("," in cell for cell in cells):
            return "."
        marks = set()
        for position, name in enumerate(layout.names):
            column = pa.array([row[position] for row in layout.sample if position < len(row)], pa.string())
            evidence = NumberEvidence.of(trimmed(column, MISSING_WORDS + self.reading.missing_codes(name)))
            if evidence.mostly_numbers and evidence.own_mark:
                marks.add(evidence.own_mark)
        if "," in marks:
            return ","
        return "." if marks or layout.delimiter != ";" else None


def _open_quote(block: bytes, offset: int, opened_at: int | None, layout: Layout) -> int | None:
    """The offset of the quote that is still open at the end of a block of whole lines, if one is."""
    data, delimiter = np.frombuffer(b"\n" + block, np.uint8), layout.delimiter
    quotes = np.flatnonzero(data == ord('"'))
    opening, closing = (quotes[::2], quotes[1::2]) if opened_at is None else (quotes[1::2], quotes[::2])
    if np.isin(data[opening - 1], list(f'{delimiter}\n\r"'.encode())).all():
        if len(closing) and (not len(opening) or closing[-1] > opening[-1]):
            return None
        return offset + int(opening[-1]) - 1
    # Some quote is inside a cell, as in 12" pipe, where it opens nothing: counting is not enough.
    closed_at = -2
    for position in (quotes - 1).tolist():
        if opened_at is not None:
            opened_at, closed_at = None, position
            continue
        before = position
        while layout.padded and before > 0 and block[before - 1] == ord(" ") != ord(delimiter):
            before -= 1
        if position == closed_at + 1 or before == 0 or chr(block[before - 1]) in f"{delimiter}\n\r":
            opened_at = offset + position
    return opened_at
