"""Stata data sets, which are copied to Parquet."""

import struct
import warnings
from pathlib import Path

import pyarrow as pa

from baselcli.errors import InputError
from baselcli.notices import Notice, note

_CHUNK_ROWS = 1 << 16


def stata_to_parquet(path: Path, name: str, copy: Path) -> list[Notice]:
    """Copy a data set. Cells keep their stored codes, because a set of value labels may cover only some of them."""
    import pandas as pd
    import pyarrow.parquet as pq

    writer = None
    try:
        with (
            warnings.catch_warnings(),
            pd.read_stata(path, convert_categoricals=False, chunksize=_CHUNK_ROWS) as reader,
        ):
            warnings.simplefilter("ignore")
            for frame in reader:
                table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
                # pandas gives whole numbers as floats in just those chunks where one is missing.
                writer = writer or pq.ParquetWriter(copy, pa.schema(map(_widest, table.schema)))
                writer.write_table(table.cast(writer.schema))
            has_labels = bool(reader.value_labels())
    except (ValueError, TypeError, LookupError, OverflowError, struct.error, pa.ArrowException) as error:
        raise InputError(f"{name} is not a readable Stata data set: it is corrupt or truncated ({error}).") from error
    finally:
        if writer:
            writer.close()
    if writer is None:
        raise InputError(f"{name} is an empty or truncated Stata data set. Copy it again.")
    if not has_labels:
        return []
    return [note("stata_value_labels", f"{name} has value labels. Its cells are read as the codes behind them.")]


def _widest(column: pa.Field) -> pa.Field:
    return column.with_type(pa.int64()) if pa.types.is_integer(column.type) else column
