"""pandas frames as Arrow tables."""

from typing import Any

import pyarrow as pa


def frame_to_arrow(frame: Any) -> pa.Table:
    """A named index becomes columns. A column of mixed Python objects becomes text, and is read by the usual rules."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = []
    for _, series in frame.items():
        if series.dtype == "float64":
            columns.append(pa.array(series.to_numpy()))  # No copy and no scan: NaN already means missing.
            continue
        try:
            column = pa.array(series, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            column = None
        if column is None or isinstance(column.type, pa.BaseExtensionType):
            column = pa.array(series.astype("string"), from_pandas=True)
        columns.append(column)
    return pa.table(columns, [str(name).strip() for name in frame.columns])
