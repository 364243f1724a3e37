"""What scripts and reports rely on in every validation result: codes, declared figures, and the JSON's layout."""

import pytest

import baselcli
from baselcli.results import all_figures
from baselcli.validate import CompareResult, ValidateLifetimeResult, ValidatePdResult, WalkForwardResult
from tests.ead.conftest import defaults
from tests.validate.books import book, workouts
from tests.validate.findings import all_findings


def finding_codes(result):
    return {finding.code for finding in all_findings(result)}


def test_each_finding_on_a_pd_names_the_matter_tested():
    frame = book(0, n=5000, factor=0.25).assign(region=lambda rows: rows.index % 2)
    result = baselcli.validate_pd(frame, target="bad", grade="grade", by="region", initial_auc=0.95)
    assert finding_codes(result) == {"overall_level", "grade_level", "ranking", "ranking_decline", "segment_level"}


def test_each_finding_on_an_lgd_names_the_matter_tested():
    frame = workouts(0, shift=0.09).assign(downturn_lgd=lambda rows: rows.predicted_lgd)
    expected = {"overall_level", "exposure_weighted_level", "downturn_level", "bucket_level", "ranking"}
    assert finding_codes(baselcli.validate_lgd(frame, target="lgd")) == expected


def test_each_finding_on_an_ead_names_the_matter_tested():
    result = baselcli.validate_ead(defaults(1, shift=0.25), score="true_ead", switch_at=0.95)
    assert finding_codes(result) == {"overall_level", "ccf_level", "utilisation_level", "bucket_level", "ranking"}


@pytest.mark.parametrize(
    ("result_type", "keys"),
    [
        (ValidatePdResult, {"ks", "bucket_ks", "auc", "gini", "cier", "brier", "default_rate", "mean_pd"}),
        (ValidateLifetimeResult, {"auc", "p_value"}),
        (CompareResult, {"auc", "ks", "brier"}),
        (WalkForwardResult, {"auc", "ks", "mean_pd"}),
    ],
)
def test_the_figures_that_a_gate_may_mistake_for_percentages_are_declared_as_fractions(result_type, keys):
    assert {key for key, figure in all_figures(result_type) if figure.is_fraction} >= keys


def test_the_json_has_the_verdict_first_and_the_tables_after_the_single_figures():
    keys = list(baselcli.validate_lgd(workouts(0, n=200), target="lgd").as_json())
    assert keys[:2] == ["verdict", "reasons"]
    assert keys.index("loss_capture") < keys.index("tests") < keys.index("notices")
