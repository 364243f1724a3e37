import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats.contingency import association

import baselcli
from tests.notices import text_of, warning_codes


@pytest.mark.parametrize("memory", ["64KB", "1GB"])
def test_a_profile_agrees_with_pandas(loans, write, memory):
    loans = loans.assign(twin=2 * loans.income + 1e4 * loans.noise, role=loans.job.where(loans.index % 20 > 0, "clerk"))
    result = baselcli.prep_profile(write("f.csv", loans), target="bad", memory=memory)
    income, found = loans.income, result.columns["income"]
    assert (found.missing, found.mean, found.std, found.max, found.quantiles["p95"], found.correlation) == approx(
        (income.isna().sum(), income.mean(), income.std(), income.max(), income.quantile(0.95), income.corr(loans.bad))
    )
    low, high = income.quantile([0.25, 0.75])
    assert (found.outliers, sum(found.histogram)) == ((income > high + 3 * (high - low)).sum(), income.count())
    assert baselcli.prep_profile(loans.assign(late=1 * (loans.index % 10 == 0))).columns["late"].outliers is None
    jobs = loans.job.fillna("?")
    assert result.columns["job"].frequencies == loans.job.value_counts().to_dict()
    assert result.columns["job"].correlation == approx(loans.bad.corr(loans.bad.groupby(jobs).transform("mean")))
    assert {(pair.first, pair.second): pair.correlation for pair in result.duplicates} == approx(
        {
            ("income", "twin"): income.corr(loans.twin),
            ("job", "role"): association(pd.crosstab(jobs, loans.role.fillna("?"))),
        }
    )
    assert result.columns["ltv"].information_value > 10 * result.columns["noise"].information_value


def test_a_panels_profile_finds_the_lag(cli, write, tmp_path):
    x = np.random.default_rng(0).normal(size=(3, 42))
    rows = [(name, 1980 + t, x[s, t + 2], x[s, t] + s) for s, name in enumerate("abc") for t in range(40)]
    write("p.csv", pd.DataFrame(rows, columns=["s", "year", "x", "y"]))
    found = cli("prep profile p.csv --target y --section s --period year --json --chart t.svg").json[
        "lag_correlations"
    ]["x"]
    assert found[2] == approx(1)
    assert abs(found[0]) < 0.3
    assert "x by section" in (tmp_path / "t.svg").read_text()


def test_codes_in_several_columns_are_one_warning():
    values = [*range(100, 300), *[9999] * 20]
    result = baselcli.prep_profile(pd.DataFrame({"fico": values, "dti": values[::-1]}))
    assert warning_codes(result) == ["missing_value_code"]
    assert "; dti holds 9999 in 20 rows" in text_of(result, "missing_value_code")
