"""Refusing an output whose name promises another kind of file. Such a name is often a slip that would destroy data."""

from collections.abc import Sequence
from pathlib import Path

from baselcli.errors import InputError

_TABLES = ".csv .tsv .gz .zip .parquet .pq .xlsx .xlsm .xls .ods .sas7bdat .xpt .dta"
_DOCUMENTS = ".html .htm .yaml .yml .png .svg .pdf"
_CODE = ".sql .sas .py .pmml .xml"
_KNOWN_EXTENSIONS = frozenset(f"{_TABLES} {_DOCUMENTS} {_CODE}".split())


def check_extension(path: str | Path, suitable: Sequence[str]) -> None:
    """Refuse a known extension that is not among the `suitable` ones. An unknown one, or none, promises nothing."""
    extension = Path(path).suffix.lower()
    if extension in _KNOWN_EXTENSIONS and extension not in suitable:
        raise InputError(f"{path} ends in {extension}, but this output is a {suitable[0]} file. Give it that ending.")
