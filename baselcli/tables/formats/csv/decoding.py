"""Bringing a text file to UTF-8 with line feeds, copying it only if it is not that already."""

import codecs
import re
from pathlib import Path

from baselcli.errors import InputError

_BLOCK_SIZE = 1 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotUtf8(Exception):
    """Bytes further down a file show that it is in another encoding."""


def marked_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by its byte-order mark, or UTF-16 by the zero bytes that ASCII text has in it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even_bytes = head[0:512:2]
    odd_bytes = head[1:512:2]
    for high, low, encoding in ((odd_bytes, even_bytes, "utf-16-le"), (even_bytes, odd_bytes, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) > 0 and 0 not in low:
            return encoding
    return None


def has_bare_carriage_returns(head: bytes) -> bool:
    """Say whether lines end in a carriage return without a line feed, or in a doubled carriage return."""
    return re.search(rb"\r[^\n]", head) is not None and (b"\n" not in head.rstrip() or b"\r\r\n" in head)


def legacy_encoding(path: Path, name: str) -> str:
    """Return Windows-1252 for a file that is not valid UTF-8. Refuse it as corrupt if parts of it plainly are UTF-8."""
    valid = invalid = 0
    with open(path, encoding="utf-8", errors="surrogateescape") as file:
        while block := file.read(_BLOCK_SIZE):
            bad_bytes = len(re.findall("[\udc80-\udcff]", block))
            valid += len(re.findall("[^\0-\x7f]", block)) - bad_bytes
            invalid += bad_bytes
    if valid >= invalid:
        raise _undecodable(path, name, "utf-8")
    return "cp1252"


def transcode(path: Path, name: str, encoding: str, copy: Path) -> Path:
    """Copy a file to UTF-8. Line numbers are kept, so that errors in the copy point into the original."""
    try:
        with open(path, encoding=encoding) as source, open(copy, "w", encoding="utf-8", newline="") as target:
            while block := source.read(_BLOCK_SIZE):
                target.write(block)
    except UnicodeError as error:
        raise _undecodable(path, name, encoding) from error
    return copy


def _undecodable(path: Path, name: str, encoding: str) -> InputError:
    """Return the error that names the first line which cannot be decoded."""
    line = 1
    try:
        with open(path, encoding=encoding, errors="replace") as file:
            while (block := file.read(_BLOCK_SIZE)) and "\ufffd" not in block:
                line += block.count("\n")
        line += block.partition("\ufffd")[0].count("\n")
    except UnicodeError:
        pass
    return InputError(
        f"{name}, line {line}: the bytes here are not {encoding} text. "
        "The file is corrupt or in another encoding; name that with --encoding."
    )
