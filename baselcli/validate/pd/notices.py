"""The warnings of `validate pd`: signs that the sample, and not the model, is at fault."""

from baselcli.errors import counted
from baselcli.model import PdModel, non_default_share
from baselcli.notices import Notice, warning
from baselcli.sample import default_rate_interval, looks_undersampled
from baselcli.validate.pd.calibration import PdCalibration
from baselcli.validate.pd.ranking import PdRanking
from baselcli.validate.verdicts.level import PRUDENT
from baselcli.validate.verdicts.ranking import AucEstimate

MIN_DEFAULTS_FOR_FIRM_CONCLUSIONS = 100
_MAX_PLAUSIBLE_MARGIN = 3
"""A PD is implausibly prudent if it is more than so many times the upper end of the default rate's interval."""


def ranking_warnings(ranking: PdRanking, higher_is: str | None, *, has_model: bool) -> list[Notice]:
    """Warn of a sample with one class or few defaults, and of a ranking that is the wrong way round."""
    if ranking.auc is None:
        which = "only" if ranking.defaults else "no"
        text = f"The sample has only one class ({which} defaults), so AUC, Gini, K-S and CIER are undefined."
        return [warning("one_class", text)]
    warnings = []
    if ranking.defaults < MIN_DEFAULTS_FOR_FIRM_CONCLUSIONS:
        text = f"Only {counted(ranking.defaults, 'default')}: too few for firm conclusions, which take hundreds."
        warnings.append(warning("few_defaults", text))
    if AucEstimate("auc", ranking.auc, ranking.auc_std_error or 0).is_reversed:
        other_way = "riskier" if higher_is == "safer" else "safer"
        remedy = "Check --event." if has_model else f"Check --event, or use `validate pd --higher-is {other_way}`."
        text = f"The AUC is below 0.5, so the ranking is the wrong way round. {remedy}"
        warnings.append(warning("reversed_ranking", text))
    return warnings


def calibration_warnings(calibration: PdCalibration, model: PdModel | None) -> list[Notice]:
    """Warn of a default rate so low that outcomes may be missing, or so high that non-defaults may be."""
    warnings = []
    level = calibration.whole_sample.in_use
    if calibration.overall_finding.direction == PRUDENT:
        _, highest_rate = default_rate_interval(level)
        if level.predicted > _MAX_PLAUSIBLE_MARGIN * highest_rate:
            text = (
                f"The PD of {level.predicted:.2%} is far above the default rate of {level.observed:.2%}. That counts "
                "as prudent, but check that the outcomes are complete and the model is calibrated."
            )
            warnings.append(warning("pd_far_above_default_rate", text))
    kept_share = non_default_share(model) if model else None
    if kept_share and looks_undersampled(calibration.whole_sample.loan_level, kept_share):
        text = (
            f"The default rate is as if this table too kept only {kept_share:g} of the non-defaults. If it did, weigh "
            "them with --weight COL --sampling-weights."
        )
        warnings.append(warning("sample_looks_undersampled", text))
    return warnings
