"""The section on development: the fit, as the model file records it."""

from collections.abc import Sequence

from baselcli.fit import FitPdResult
from baselcli.model import ModelFile, recorded_section
from baselcli.reporting import outline
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.model_record import recorded_as, recorded_texts
from baselcli.results import Block, Fact, Facts, Paragraph, figures_of
from baselcli.stress import StressFitResult
from baselcli.validate import Finding

_FIT_FIGURES: tuple[tuple[type, tuple[str, ...]], ...] = (
    (FitPdResult, ("n", "clusters", "auc", "auc_corrected")),
    (StressFitResult, ("r2", "adj_r2", "within_r2", "residual_autocorrelation")),
    (FitPdResult, ("log_likelihood",)),
)
"""These figures are shown for any kind of model that records them. Each stands with a result that declares it."""


def development_part(
    model: ModelFile,
    fit_command: str,
    estimates: Sequence[Block],
    wrong_signs: Sequence[str],
    appendix: Sequence[Block] = (),
) -> ReportPart:
    """Return the tables of the estimates, and then the fit's figures and notes. Each wrong sign is an amber finding."""
    blocks = list(estimates)
    if not recorded_section(model, "spec").get("sign"):
        blocks.append(Paragraph("No expected signs were stated, so none was checked."))
    blocks.append(_fit_figures(model))
    blocks += [Paragraph(text) for text in recorded_texts(model, "notes", fit_command)]
    findings = [Finding("amber", f"{term} has the wrong sign.", code="wrong_sign") for term in wrong_signs]
    return ReportPart.of(outline.DEVELOPMENT, blocks, findings, appendix)


def no_fit_part(applied_model: Sequence[Block]) -> ReportPart:
    """Return the section for a model that records no fit. The model as applied is all that can be shown."""
    text = "The model file has no record of a fit, as with a vendor's or a judgmental model."
    return ReportPart.of(outline.DEVELOPMENT, [Paragraph(text), *applied_model])


def _fit_figures(model: ModelFile) -> Facts:
    items: list[Fact] = []
    for result_type, names in _FIT_FIGURES:
        figures = figures_of(result_type)
        for name in names:
            value = recorded_as(float, model, "result", name)
            if value is not None:
                items.append((figures[name].label, value, figures[name].form))
    return Facts("The fit", items)
