import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli


@pytest.fixture
def model(loans):
    return baselcli.fit_pd(loans, target="bad").model


def test_the_mean_moves_to_the_long_run_rate_and_the_ranking_stays(cli, loans, model, write):
    baselcli.save_model(model, "m.yaml")
    cli("calibrate m.yaml --mean-pd 2% -o c.yaml", write("f.csv", loans))
    before, after = (baselcli.score(loans, model=each).frame.predicted_pd for each in ("m.yaml", "c.yaml"))
    assert after.mean() == approx(0.02, rel=1e-10) and after.corr(before, "spearman") == approx(1)
    cli("calibrate c.yaml f.csv --margin 10% --pd-floor 0.005 -o d.yaml")
    assert baselcli.score(loans, model="d.yaml").frame.predicted_pd.to_numpy() == approx(np.maximum(1.1 * after, 0.005))


def test_undersampling_is_undone(loans):
    sample = loans[(loans.bad == 1) | (loans.index % 4 == 0)]
    model = baselcli.calibrate(baselcli.fit_pd(sample, target="bad").model, sample, non_default_share=0.25).model
    assert baselcli.score(loans, model=model).mean_pd == approx(loans.bad.mean(), rel=0.05)


def test_a_built_scale_has_rising_default_rates_and_score_adds_its_grades(loans, model):
    result = baselcli.calibrate(model, loans, grades=7)
    grades = baselcli.score(loans, model=result.model).frame.groupby("grade")
    assert grades.bad.mean().is_monotonic_increasing and grades.size().tolist() == [each.n for each in result.grades]
    assert grades.grade_pd.first().to_numpy() == approx(grades.predicted_pd.mean().to_numpy())
    assert [each.grade for each in baselcli.validate_pd(loans, target="bad", model=result.model).grades] == list(
        "1234567"
    )


def test_a_given_scale_with_pluto_tasche_pds_for_low_default_grades(write):
    rules = write(
        "m.yaml", "format: 1\nkind: pd\nmethod: rules\ncolumn: rating\nlevels: {A: 0.0002, B: 0.002, C: 0.02}\n"
    )
    loans = pd.DataFrame(
        {"rating": list("A" * 100 + "B" * 400 + "C" * 300), "bad": np.isin(np.arange(800), [100, 101, 500])}
    )
    scale = write("s.csv", "grade,pd\nA,0.03%\nB,0.2%\nC,2%\n")
    grades = baselcli.calibrate(rules, loans, target="bad", master_scale=scale, low_default=1).grades
    assert [100 * each.prudent_pd for each in grades] == approx([0.83, 0.95, 1.29], abs=0.005)  # Their example, at 90%
    assert [each.pd for each in grades] == [grades[0].prudent_pd, 0.002, 0.02]
    with pytest.raises(baselcli.InputError, match="no master scale"):
        baselcli.calibrate(rules, loans, master_scale=write("t.csv", "grade,pd\nA,0.2\nB,0.1\n"))


@pytest.mark.parametrize("downturn", ["ltv > 1", "ltv < 0.4"])
def test_the_downturn_lgd_is_the_greater_of_the_long_run_and_the_stressed(loans, downturn):
    model = baselcli.fit_lgd(loans, target="lgd", features="ltv", method="logit-transform").model
    scored = baselcli.score(loans, model=baselcli.calibrate(model, loans, downturn_when=downturn).model).frame
    assert (scored.predicted_lgd.mean(), scored.downturn_lgd.mean()) == approx(
        (loans.lgd.mean(), max(loans.lgd.mean(), loans.query(downturn).lgd.mean()))
    )
    assert scored.downturn_lgd.max() <= 1
