import numpy as np
import pytest
from numpy.testing import assert_allclose

from baselcli.formulas.estimation.linear_algebra import weighted_gram, weighted_sums


@pytest.mark.parametrize("rows", [0, 4095, 4096, 5003])
@pytest.mark.parametrize("columns", [0, 1, 5, 22, 23])
def test_products_by_panels_are_the_plain_sums(columns, rows):
    rng = np.random.default_rng(0)
    z, weights = rng.random((columns, rows + 8))[:, :rows], rng.random(rows)
    assert_allclose(weighted_sums(z, weights), (z * weights).sum(axis=1), rtol=1e-12)
    assert_allclose(weighted_gram(z, weights), np.einsum("ik,k,jk->ij", z, weights, z), rtol=1e-12)
    gram = weighted_gram(z, None)
    assert np.array_equal(gram, gram.T)
