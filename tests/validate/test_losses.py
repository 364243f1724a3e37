"""What `validate lgd` and `validate ead` make of open workouts, of a few pools, and of faults in the table."""

import numpy as np
import pandas as pd
import pytest

import baselcli
from tests.notices import warning_codes
from tests.validate.books import workouts
from tests.validate.findings import lights_of

OPEN_WORKOUTS = "open_workouts_bias_validation"


def with_open_workouts(share, shift=-0.05):
    return workouts(0, n=1000, shift=shift).assign(resolved=lambda rows: (rows.index >= 1000 * share).astype(int))


def validate_lgd(frame, **options):
    return baselcli.validate_lgd(frame, target="lgd", **options)


@pytest.mark.parametrize(("share", "verdict", "direction"), [(0.5, "green", "prudent"), (0.501, None, None)])
def test_the_level_is_not_assessed_if_most_workouts_are_open(share, verdict, direction):
    result = validate_lgd(with_open_workouts(share))
    assert (result.verdict, result.direction) == (verdict, direction)


@pytest.mark.parametrize("include_open", [False, True])
@pytest.mark.parametrize(("share", "is_warned"), [(0.25, False), (0.251, True)])
def test_many_open_workouts_draw_a_warning(share, is_warned, include_open):
    result = validate_lgd(with_open_workouts(share), include_open=include_open)
    assert (OPEN_WORKOUTS in warning_codes(result)) == is_warned


def test_blank_lgds_count_as_open_workouts():
    frame = with_open_workouts(0.69)
    assert validate_lgd(frame.assign(lgd=frame.lgd.where(frame.pop("resolved") == 1))).verdict is None


def test_an_lgd_that_is_too_low_even_for_the_finished_workouts_is_red():
    assert validate_lgd(with_open_workouts(0.69, shift=0.15)).verdict == "red"


def test_projected_workouts_are_assessed():
    result = validate_lgd(with_open_workouts(0.69).assign(projected_lgd=lambda rows: rows.lgd), projected=True)
    assert (result.verdict, warning_codes(result)) == ("green", [])


def pools(kind, predicted, true, n=4000):
    """Pools of equal size whose outcomes have exactly the true means, as LGDs or as CCFs of undrawn lines."""
    noise = np.tile(np.linspace(-0.4, 0.4, n), len(true))
    frame = pd.DataFrame({f"predicted_{kind}": np.repeat(predicted, n), kind: np.repeat(true, n) + noise})
    return frame.assign(drawn=0.0, limit=1.0, half=frame.index % 2)


def validate(kind, frame, **options):
    return validate_lgd(frame, **options) if kind == "lgd" else baselcli.validate_ead(frame, **options)


@pytest.mark.parametrize("kind", ["lgd", "ead"])
@pytest.mark.parametrize("by", [None, "half"])
def test_two_right_pools_that_differ_little_are_no_worse_than_one(kind, by):
    two = validate(kind, pools(kind, [0.49, 0.51], [0.49, 0.51]), by=by)
    one = validate(kind, pools(kind, [0.5, 0.5], [0.49, 0.51]), by=by)
    assert two.gauc < 0.55
    assert (two.verdict, one.verdict) == (None, None)


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_pools_whose_outcomes_do_not_differ_as_predicted_are_red(kind):
    assert lights_of(validate(kind, pools(kind, [0.5, 0.56], [0.5, 0.5])), "ranking") == ["red"]


def test_the_users_own_thresholds_decide_alone():
    assert validate("ead", pools("ead", [0.47, 0.53], [0.47, 0.53]), light="gauc=0.7,0.6").verdict == "red"


@pytest.mark.parametrize("kind", ["lgd", "ead"])
@pytest.mark.parametrize(("second", "lights"), [(0.5, ["amber"]), (0.455, [])])
def test_an_inversion_of_two_pools_is_amber(kind, second, lights):
    frame = pools(kind, [0.4, 0.52, 0.55, 0.9], [0.4, second, 0.45, 0.9])
    assert lights_of(validate(kind, frame), "inversion") == lights


@pytest.mark.parametrize("kind", ["lgd", "ead"])
def test_a_default_that_is_listed_twice_draws_a_warning(kind):
    frame = pools(kind, [0.4, 0.7], [0.4, 0.7], n=50).assign(default_id=lambda rows: rows.index)
    assert "repeated_loans" not in warning_codes(validate(kind, frame))
    assert "repeated_loans" in warning_codes(validate(kind, pd.concat([frame, frame[:1]])))


def test_exposures_in_several_currencies_draw_a_warning():
    frame = pools("ead", [0.4, 0.7], [0.4, 0.7], n=50).assign(currency=["EUR", "JPY"] * 50)
    assert "several_currencies" in warning_codes(validate("ead", frame))
