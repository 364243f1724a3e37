"""pandas frames as Arrow tables."""

import sys
from contextlib import suppress
from typing import Any

import pyarrow as pa


class _NoPandas:
    """An import hook under which pandas seems not to be installed."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def defer_pandas() -> None:
    """Keep Arrow from importing pandas until it is asked for a frame.

    Arrow imports pandas for its first array, only to see whether it was given a Series. That is half of a short
    command's time. Told once that pandas is absent, it looks again only when it needs it.
    """
    if "pandas" not in sys.modules:
        finder = _NoPandas()
        sys.meta_path.insert(0, finder)
        try:
            pa.array([0])
        finally:
            sys.meta_path.remove(finder)


def frame_to_arrow(frame: Any) -> pa.Table:
    """Convert a pandas frame. A named index becomes columns."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    pa.Schema.from_pandas(frame.iloc[:0, :0])  # This undoes `defer_pandas`.
    columns = [_series_to_arrow(series) for _, series in frame.items()]
    return pa.table(columns, [str(name).strip() for name in frame.columns])


def _series_to_arrow(series: Any) -> pa.Array:
    """Convert one column. Mixed Python objects become text, which is then read by the usual rules."""
    if series.dtype == "float64":
        return pa.array(series.to_numpy())  # This needs no copy and no scan, as NaN already means missing.
    with suppress(pa.ArrowException, OverflowError):
        column = pa.array(series, from_pandas=True)
        if not isinstance(column.type, pa.BaseExtensionType):
            return column
    return pa.array(series.astype("string"), from_pandas=True)
