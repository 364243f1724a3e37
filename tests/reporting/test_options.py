"""A report names the options that its kind of model has no use for, and gives advice that can be followed."""

import pytest

import baselcli
from baselcli.advice import naming_command
from tests.lifetime.books import TRUE_MODEL, loan_months
from tests.notices import text_of

TYPED = {
    "pd": "{format: 1, kind: pd, method: logit, intercept: -1.5, terms: []}",
    "lgd": "{format: 1, kind: lgd, method: linear, intercept: 0.4, terms: []}",
    "ead": "{format: 1, kind: ead, method: linear, factor: ccf, drawn: drawn, limit: limit, intercept: 0.5, terms: []}",
}


@pytest.fixture
def report(tmp_path):
    return lambda *arguments, **options: baselcli.report(*arguments, output=tmp_path / "r.html", **options)


def unused_options(result):
    return {notice.option for notice in result.notices if notice.option}


@pytest.mark.parametrize(
    ("kind", "used", "unused"),
    [
        ("pd", {"target": "bad", "rho": 0.1}, {"year_effect": 0.1, "initial_gauc": 0.7, "include_open": True}),
        ("lgd", {"target": "lgd", "year_effect": 0.1}, {"rho": 0.1, "event": "1"}),
        ("ead", {"year_effect": 0.1}, {"rho": 0.1, "unit": "percent", "projected": True}),
    ],
)
def test_the_options_of_another_kind_are_named(loans, write, report, kind, used, unused):
    lines = loans[:300].assign(drawn=0.5 * loans.ead, limit=1.5 * loans.ead)
    result = report(write("m.yaml", TYPED[kind]), lines, **used, **unused)
    assert unused_options(result) == set(unused)
    assert f"`kind: {kind}`" in text_of(result, "unused_option")


def test_a_lifetime_report_reads_the_column_of_events_in_all_its_sections(write, report):
    panel = loan_months(1, loans=200, months=24).rename(columns={"event": "ending"})
    result = report(write("m.yaml", TRUE_MODEL), panel, event="ending", two_sided=True, date="period", frequency="year")
    assert result.validation.defaults == (panel.ending == 1).sum()
    assert unused_options(result) == {"two_sided", "frequency"}


def test_a_threshold_that_only_one_section_uses_is_not_called_unused(loans, write, report):
    model = write("m.yaml", TYPED["pd"])
    assert not unused_options(report(model, loans[:300], target="bad", challenger=model, light={"auc": (0.8, 0.7)}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Look again, or pass --wrong-sign remove.", "Look again, or pass `fit-pd --wrong-sign remove`."),
        ("Pass --max-missing 1 or --force ltv.", "Pass `fit-pd --max-missing 1` or `fit-pd --force ltv`."),
        ("Pass --drop-correlated to keep one.", "Pass `fit-pd --drop-correlated` to keep one."),
        ("Extreme values (--cap them).", "Extreme values (`fit-pd --cap` them)."),
        ("Pass --na ltv=9.5.", "Pass `fit-pd --na ltv=9.5`."),
        ('`calibrate --mean-pd` can set "--x".', '`calibrate --mean-pd` can set "--x".'),
    ],
)
def test_a_flag_is_written_with_its_command(text, expected):
    assert naming_command(text, "fit-pd") == expected


def test_a_warning_of_development_advises_the_flags_of_the_fit(loans, report):
    model = baselcli.fit_pd(loans[:500], target="bad", features="ltv", sign={"ltv": "-"}).model
    assert "`fit-pd --wrong-sign remove`" in text_of(report(model, loans[500:1000]), "development_warning")


def test_a_reversed_ranking_advises_no_flag_that_a_report_lacks(loans, write, report):
    model = write("m.yaml", TYPED["pd"].replace("[]", "[{column: ltv, coefficient: -1}]"))
    assert " --higher-is" not in text_of(report(model, loans, target="bad"), "reversed_ranking").replace("pd --", "")
