"""Tests of whether a PD model has worsened since its development: a lower AUC, or more concentrated grades."""

import math
from dataclasses import replace

from baselcli.formulas import pd_tests
from baselcli.model import PdModel, recorded_figure
from baselcli.validate.pd.ranking import PdRanking
from baselcli.validate.pipeline.checks import CheckOutcome
from baselcli.validate.verdicts.findings import findings_if_rejected
from baselcli.validate.verdicts.lights import LightCap, LightsSpec


def check_auc_decline(
    ranking: PdRanking, initial_auc: float | None, model: PdModel | None, spec: LightsSpec
) -> CheckOutcome:
    """Test whether the AUC has fallen from `initial_auc`, or else from the AUC that the model records.

    The ECB's test takes the development AUC as exact. If the number of defaults at development is known, a second test
    allows for the standard error of that AUC too, and it is the one that counts in the verdict. A standard error is
    taken to fall with the square root of the number of defaults.
    """
    initial_defaults = None
    if initial_auc is None and model:
        initial_auc = recorded_figure(model, "result", "auc_corrected") or recorded_figure(model, "result", "auc")
        initial_defaults = recorded_figure(model, "result", "defaults")

    ecb_test = pd_tests.decline_test("AUC", initial_auc, ranking.auc, ranking.auc_std_error)
    if initial_auc and initial_defaults and ranking.auc_std_error:
        joint_std_error = ranking.auc_std_error * math.sqrt(1 + ranking.defaults / initial_defaults)
        deciding_test = spec.with_light(pd_tests.decline_test("AUC", initial_auc, ranking.auc, joint_std_error))
        cap = LightCap("amber", "the verdict also allows for the standard error of the development AUC")
        tests = {
            "auc_decline": spec.with_light(ecb_test, None if deciding_test.light == "red" else cap),
            "auc_difference": replace(deciding_test, name="AUC decline, with both errors"),
        }
    else:
        deciding_test = spec.with_light(ecb_test)
        tests = {"auc_decline": deciding_test}

    if ranking.auc_to_judge is None:
        return CheckOutcome(tests)
    findings = findings_if_rejected(deciding_test, "The AUC has fallen since development", "ranking_decline")
    return CheckOutcome(tests, findings)


def check_concentration(grades: int, initial_cv: float | None, current_cv: float, spec: LightsSpec) -> CheckOutcome:
    """Test whether the coefficient of variation (CV) of the grades' sizes has risen since development."""
    test = spec.with_light(pd_tests.concentration_test(grades, initial_cv, current_cv))
    sentence = "The grades are more concentrated than at development"
    return CheckOutcome({"concentration": test}, findings_if_rejected(test, sentence, "grade_concentration"))
