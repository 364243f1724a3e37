import numpy as np
import pandas as pd
import pytest
from pytest import approx

from baselcli.formulas.numerics.tally import Tally
from baselcli.tables.cells.chunk import Needs
from baselcli.tables.execution.runtime import Resources, Runtime
from baselcli.tables.inputs.opening import open_table
from baselcli.tables.operations.quantiles import column_quantiles, quantiles


@pytest.mark.parametrize("limit", [None, 50])
def test_a_tally_is_the_same_however_its_rows_are_divided(limit):
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(size=2000), rng.integers(-3, 3, 2000), [-0.0]])
    whole = Tally.of_counts(values, limit=limit)
    parts = [Tally.of(part, [np.ones(len(part))], limit) for part in np.split(rng.permutation(values), [0, 10, 1500])]
    merged = sum(parts[1:], parts[0])
    assert len(whole.low) <= (limit or 4000)
    assert whole.sums.sum() == len(values)
    assert np.array_equal([merged.low, merged.high, merged.sums[0]], [whole.low, whole.high, whole.sums[0]])


def test_quantiles_are_exact_beyond_the_size_of_a_tally():
    rng, shares = np.random.default_rng(0), [0, 0.01, 0.3333, 0.5, 1]
    frame = pd.DataFrame(
        {"x": rng.standard_cauchy(60_000), "y": 1e9 + rng.random(60_000), "w": rng.integers(0, 3, 60_000)}
    )
    with Runtime(Resources(memory="4MB")) as runtime:
        table = open_table(frame, runtime)
        assert column_quantiles(table, ["x", "y"], shares) == approx(
            np.quantile(frame[["x", "y"]], shares, axis=0).T, rel=1e-15
        )
        assert quantiles(table, [lambda chunk: chunk.numbers("x")], Needs(["x"]), shares, "w")[0] == approx(
            np.quantile(frame.x.repeat(frame.w), shares)
        )
