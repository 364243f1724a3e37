"""A file's format, known by its first bytes."""

import re
from pathlib import Path

from baselcli.errors import InputError

_READABLE = {
    "parquet": rb"PAR1",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "workbook": rb"\xd0\xcf\x11\xe0",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
}
_SAVE = "Save it as CSV or Parquet."
_UNPACK = "Unpack it first."
_UNREADABLE = {
    rb"\$FL[23]@\(#\)": ("an SPSS file", "Save it from SPSS as CSV, or as a Stata file."),
    rb"ARROW1\0|FEA1\0": ("a Feather file", _SAVE),
    rb"ORC[\0-\x08\x0b-\x0c\x0e-\x1f]|ORC\n[\0-\x1f]": ("an ORC file", _SAVE),
    rb"Obj\x01": ("an Avro file", _SAVE),
    rb"X\n\0\0\0[\x02\x03]|RD[XA][23]\n": ("an R data file", _SAVE),
    rb"SQLite format 3\0": ("an SQLite database", _SAVE),
    rb"\0\x01\0\0Standard (Jet|ACE)": ("an Access database", _SAVE),
    rb"%PDF-": ("a PDF document", "Ask for the data as CSV."),
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard file", _UNPACK),
    rb"(?s).{257}ustar(\0|  \0)": ("a tar archive", _UNPACK),
}


def format_of(path: Path, name: str) -> str:
    """Return one of the keys of `_READABLE`, or `text`. A known format that cannot be read is refused by name."""
    try:
        with open(path, "rb") as file:
            head = file.read(272)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from error
    for file_format, signature in _READABLE.items():
        if head and re.match(signature, head):
            return file_format
    if b"\0" in head or not head.isascii() or head.startswith((b"%PDF", b"ORC", b"$FL", b"Obj")):
        for signature, (what, remedy) in _UNREADABLE.items():
            if re.match(signature, head):
                raise InputError(f"{name} is {what}, which baselcli does not read. {remedy}")
    return "parquet" if head and name.lower().endswith(".parquet") else "text"
