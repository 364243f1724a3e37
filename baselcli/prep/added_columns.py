"""The columns of dates and of identifiers that several jobs add to the rows of a history."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Floats


def dates_from_days(days: Floats) -> pa.Array:
    """Return days since 1970 as a column of dates, which is blank where they are NaN."""
    return pa.array(np.nan_to_num(days).astype(np.int32), mask=np.isnan(days)).cast(pa.date32())


def default_ids(accounts: pa.Array, default_numbers: Floats) -> pa.Array:
    """Return an identifier for each default, such as `A17-2` for the second default of account A17."""
    numbers = pa.array(default_numbers.astype(np.int64)).cast(pa.string())
    return pc.binary_join_element_wise(accounts, numbers, "-")
