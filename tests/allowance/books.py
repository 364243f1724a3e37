"""Small books whose allowance can be worked out by hand: bullet loans of 1,000 without interest."""

import numpy as np
import pandas as pd

LOAN = {"balance": 1000.0, "rate": 0.0, "months": 120, "repayment": "bullet", "lgd": 1.0, "grade": "a", "dpd": 0}


def loans(**columns):
    size = max((len(values) for values in columns.values() if isinstance(values, list | np.ndarray)), default=1)
    return pd.DataFrame(LOAN | columns, index=range(size))


def curve(*pds, kind="conditional_pd", unit="year"):
    return pd.DataFrame({"grade": "a", unit: range(1, len(pds) + 1), kind: pds})
