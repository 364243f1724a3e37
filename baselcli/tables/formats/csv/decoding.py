"""Bringing a text file to UTF-8 with line feeds, copying it only if it is not that already."""

import codecs
import re
from pathlib import Path

from baselcli.errors import InputError

_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotUtf8(Exception):
    """Bytes further down a file show that it is in another encoding."""


def marked_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes that ASCII text has in it."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:512]
    for zeros, others, encoding in ((start[1::2], start[::2], "utf-16-le"), (start[::2], start[1::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) > 0 and 0 not in others:
            return encoding
    return None


def has_bare_carriage_returns(head: bytes) -> bool:
    return re.search(rb"\r[^\n]", head) is not None and (b"\n" not in head.rstrip() or b"\r\r\n" in head)


def legacy_encoding(path: Path, name: str) -> str:
    """The encoding of a file that is not valid UTF-8: Windows-1252, unless parts of it plainly are UTF-8."""
    valid = invalid = 0
    with open(path, encoding="utf-8", errors="surrogateescape") as file:
        while block := file.read(_BLOCK):
            strays = len(re.findall("[\udc80-\udcff]", block))
            valid, invalid = valid + len(re.findall("[^\0-\x7f]", block)) - strays, invalid + strays
    if valid >= invalid:
        raise _undecodable(path, name, "utf-8")
    return "cp1252"


def transcode(path: Path, name: str, encoding: str, copy: Path) -> Path:
    """Line numbers are kept, so that errors in the copy point into the original."""
    try:
        with open(path, encoding=encoding) as source, open(copy, "w", encoding="utf-8", newline="") as target:
            while block := source.read(_BLOCK):
                target.write(block)
    except UnicodeError as error:
        raise _undecodable(path, name, encoding) from error
    return copy


def _undecodable(path: Path, name: str, encoding: str) -> InputError:
    line = 1
    try:
        with open(path, encoding=encoding, errors="replace") as file:
            while (block := file.read(_BLOCK)) and "\ufffd" not in block:
                line += block.count("\n")
        line += block.partition("\ufffd")[0].count("\n")
    except UnicodeError:
        pass
    return InputError(
        f"{name}, line {line}: the bytes here are not {encoding} text. "
        "The file is corrupt or in another encoding; name that with --encoding."
    )
