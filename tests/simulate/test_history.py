import numpy as np
from pytest import approx

import baselcli


def test_the_chain_recovers_the_true_signs_and_the_realised_loss():
    book = baselcli.simulate_history(book_size=25_000).frames
    cohort = baselcli.prep_cohort(
        book["history"],
        id="account",
        date="month",
        dpd="dpd",
        status="status",
        as_of="2016-12,2017-12,2018-12,2019-12,2020-12",
    ).frame
    workouts = baselcli.prep_workout(
        book["defaults"], cashflows=book["cashflows"], id="default_id", as_of="2023-12"
    ).frame
    pd_fit = baselcli.fit_pd(cohort, target="default", features="fico,ltv,dti,occupancy,unemployment,dpd")
    lgd_fit = baselcli.fit_lgd(workouts, target="lgd", features="ltv,occupancy,unemployment", method="two-stage")
    signs = {term: np.sign(fitted.estimate) for term, fitted in pd_fit.coefficients.items() if term != "intercept"}
    assert signs == {"fico": -1, "ltv": 1, "dti": 1, "occupancy=investor": 1, "unemployment": 1, "dpd": 1}
    assert all(lgd_fit.coefficients[term].estimate > 0 for term in ("ltv", "occupancy=investor", "unemployment"))
    assert lgd_fit.no_loss.coefficients["ltv"].estimate < 0

    realised = cohort[["account", "default_date"]].merge(workouts, on=["account", "default_date"])
    assert len(realised) == cohort.default.sum() and realised.resolved.all()
    assert baselcli.score(cohort, model=[pd_fit.model, lgd_fit.model], ead="balance").expected_loss == approx(
        (realised.lgd * realised.ead).sum(), rel=0.1
    )


def test_a_seed_gives_the_same_book_on_any_threads():
    first, second = (
        baselcli.simulate_history(book_size=2200, months=480, threads=threads).frames for threads in (1, 3)
    )
    assert all(first[name].equals(second[name]) for name in first)
    assert first["history"].fico.isna().any() and set(first["history"].status) == {
        "current",
        "delinquent",
        "foreclosure",
    }
