import numpy as np
import pytest
from scipy import stats

import baselcli
from tests.ead.conftest import defaults


@pytest.mark.parametrize(("share_of_boundary", "light"), [(0.97, "red"), (1.03, "amber")])
def test_the_year_effect_on_the_ccf_is_that_on_the_total_ead_over_the_undrawn_amount(share_of_boundary, light):
    data = defaults(2, shift=0.2).query("utilisation < 0.8")
    undrawn = data.limit - data.drawn
    gaps = (data.ead - data.true_ead) / undrawn
    # With this standard deviation of a year's mean CCF, the back-test has a p-value of exactly 1%.
    ccf_deviation = np.sqrt((gaps.mean() / stats.t.ppf(0.99, len(gaps) - 1)) ** 2 - stats.sem(gaps) ** 2)
    boundary = ccf_deviation * undrawn.sum() / data.true_ead.sum()
    result = baselcli.validate_ead(data, score="true_ead", buckets=1, year_effect=share_of_boundary * boundary)
    assert [bucket.light for bucket in result.buckets] == [light]
