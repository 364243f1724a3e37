import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from baselcli.tables.operations.totals import sum_all, sum_by


@pytest.mark.parametrize("spread", [5, 10**9])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_totals_over_chunks_are_those_of_a_pandas_group_by(spread, is_weighted):
    rng = np.random.default_rng(1)
    groups = np.sort(rng.choice(rng.integers(-spread, spread, 8), 300))
    losses, weights = rng.random(300), rng.random(300) if is_weighted else np.ones(300)
    parts = [
        sum_by(groups[rows], weights[rows] if is_weighted else None, loss=losses[rows])
        for rows in np.split(np.arange(300), [0, 70, 71, 200])
    ]
    found = sum(parts[1:], parts[0])
    expected = pd.DataFrame({"n": weights, "loss": weights * losses}).groupby(groups).sum()
    assert [group for group, _ in found.items()] == list(expected.index)
    assert [totals.loss for _, totals in found.items()] == approx(list(expected.loss))
    assert found.overall.sums == approx(sum_all(300, weights if is_weighted else None, loss=losses).sums)


def test_a_group_without_rows_has_totals_of_zero():
    found = sum_by(np.array([1, 3, 3]), loss=np.array([1.0, 2.0, 4.0]))
    assert found.column("loss", 5).tolist() == [0, 1, 0, 6, 0]
    assert (found[2].n, found[3].mean("loss")) == (0, 3)
    assert np.isnan(found[2].mean("loss"))


def test_totals_can_travel_to_a_worker():
    totals = sum_all(2, loss=np.array([1.0, 2.0]))
    assert pickle.loads(pickle.dumps(totals + totals)).loss == 6
