import numpy as np
import pytest
from hypothesis import given, strategies as st

from baselcli.formulas.numerics.sorting import stable_order


@pytest.mark.parametrize("largest", [20, 1000, 2**63 - 1])
@given(data=st.data())
def test_the_order_is_that_of_a_stable_sort(largest, data):
    keys = np.array(data.draw(st.lists(st.integers(0, largest), unique=data.draw(st.booleans()))), np.int64)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
