import pytest

import baselcli


@pytest.fixture
def fit(loans):
    loans["job"] = loans.job.replace("trader", "<script>alert(1)</script>")
    return baselcli.fit_pd(loans, target="bad", features="ltv,job,income", select="none")


def test_a_result_prints_as_the_command_does(cli, loans, write):
    data = write("loans.csv", loans)
    result = baselcli.validate_pd(data, target="bad", score="lgd")
    assert repr(result) == str(result)
    assert repr(result).startswith(cli("validate pd --target bad --score lgd", data).out.rstrip())


def test_a_printed_result_ends_with_its_notices(fit):
    assert repr(fit).splitlines()[-len(fit.notices) :] == [f"{each.level}: {each.text}" for each in fit.notices]


def test_a_notebook_gets_tables_and_charts_in_which_a_users_text_stays_text(fit):
    html = fit._repr_html_()
    assert "<table" in html and "<img" in html
    assert "<script>" not in html and "&lt;script&gt;" in html


def test_each_table_of_the_summary_is_a_frame_of_unrounded_numbers(fit):
    [coefficients] = [frame for frame in fit.tables.values() if "Estimate" in frame]
    assert list(coefficients.Estimate) == [each.estimate for each in fit.coefficients.values()]


def test_a_table_of_the_json_is_a_frame_with_the_same_keys(fit):
    assert fit.to_frame("coefficients").loc["ltv", "std_error"] == fit.coefficients["ltv"].std_error
    assert list(fit.to_frame("notices").columns) == ["code", "level", "text"]


def test_a_misspelt_table_gets_a_suggestion(fit):
    with pytest.raises(baselcli.InputError, match='Did you mean "coefficients"'):
        fit.to_frame("coeficients")
