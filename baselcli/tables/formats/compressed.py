"""Compressed files and zip archives, which are unpacked to the scratch folder so that they can be partitioned."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from baselcli.errors import InputError, quoted

MAX_EXPANSION = 200
UNCHECKED_BYTES = 256 << 20
"""Up to this size, a file may expand by any factor."""
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_IS_ENCRYPTED = 0x1


def check_expansion(name: str, packed: int, unpacked: int) -> None:
    """Refuse a file that expands so far that it could fill the disk."""
    if unpacked > max(UNCHECKED_BYTES, MAX_EXPANSION * packed):
        raise InputError(
            f"{name} expands to over {UNCHECKED_BYTES >> 20} MB and over {MAX_EXPANSION} times its size, which is the "
            "limit. If you trust it, unpack it yourself, or save it as CSV."
        )


@contextmanager
def _explaining_damage(name: str, kind: str) -> Iterator[None]:
    """Turn the errors of a damaged archive into an InputError. Those of the system, such as a full disk, pass."""
    try:
        yield
    except (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        if getattr(error, "errno", None):
            raise
        raise InputError(f"{name} is a corrupt or truncated {kind} ({error}). Copy it again.") from error
    except NotImplementedError as error:
        raise InputError(f"{name} is packed in a way that cannot be read here ({error}). Unpack it first.") from error


def _copy(source: IO[bytes], copy: Path, name: str, packed: int) -> Path:
    with open(copy, "wb") as target:
        while block := source.read(1 << 20):
            target.write(block)
            check_expansion(name, packed, target.tell())
    return copy


def decompress(path: Path, name: str, kind: str, copy: Path) -> Path:
    opener: Any = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}[kind]
    with _explaining_damage(name, f"{kind} file"), opener(path) as source:
        return _copy(source, copy, name, path.stat().st_size)


def archive_members(path: Path, name: str) -> list[str] | None:
    """Return the names of the files in a zip, or None if it is a workbook, which is a zip too."""
    with _explaining_damage(name, "zip file or workbook"), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    check_expansion(name, path.stat().st_size, sum(member.file_size for member in members))
    names = [member.filename for member in members]
    if len(set(names)) < len(names):
        raise InputError(f"{name} holds two files of one name. Unpack it, and keep the right one.")
    return None if _WORKBOOK_PARTS & set(names) else names


def unzip(path: Path, name: str, member: str, copy: Path) -> Path:
    with _explaining_damage(name, "zip file"), zipfile.ZipFile(path) as archive:
        if archive.getinfo(member).flag_bits & _IS_ENCRYPTED:
            raise InputError(f"{name}: {quoted(member)} is locked with a password. Unpack it first.")
        with archive.open(member) as source:
            return _copy(source, copy, name, path.stat().st_size)
