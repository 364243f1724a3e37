"""SAS data sets and transport files, which are copied to Parquet."""

from pathlib import Path

from baselcli.errors import InputError
from baselcli.tables.formats.frames import frame_to_arrow


def sas_to_parquet(path: Path, name: str, file_format: str, encoding: str | None, copy: Path) -> Path:
    """Copy a data set, and check that all its rows were there. `file_format` is `sas7bdat` or `xport`."""
    import pandas as pd
    import pyarrow as pa
    import pyarrow.parquet as pq

    writer = None
    rows = 0
    encoding = encoding or ("infer" if file_format == "sas7bdat" else "cp1252")
    try:
        with pd.read_sas(path, format=file_format, encoding=encoding, chunksize=1 << 16) as reader:
            expected = reader.row_count if file_format == "sas7bdat" else reader.nobs
            for frame in reader:
                text = frame.select_dtypes(exclude=["number", "datetime"]).columns
                frame = frame.astype(dict.fromkeys(text, "string"))
                if file_format == "xport":  # pandas decodes a transport file's zero as the smallest IBM float.
                    frame = frame.replace(16.0**-65, 0.0)
                table = frame_to_arrow(frame.reset_index(drop=True))
                writer = writer or pq.ParquetWriter(copy, table.schema)
                writer.write_table(table)
                rows += len(table)
    except (ValueError, TypeError, LookupError, AssertionError, pa.ArrowException) as error:
        raise InputError(f"{name} is not a readable SAS data set: it is corrupt or truncated ({error}).") from error
    finally:
        if writer:
            writer.close()
    if not rows or rows != expected or (file_format == "xport" and path.stat().st_size % 80):
        raise InputError(f"{name} is an empty or truncated SAS data set. Copy it again.")
    return copy
