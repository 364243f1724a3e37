"""The section on development: the fit, as the model file records it."""

from collections.abc import Sequence

from baselcli.model import ModelFile, recorded_section
from baselcli.reporting import outline
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.model_record import recorded_as, recorded_texts
from baselcli.results import Block, Facts, Format, Paragraph
from baselcli.validate import Finding

_FIT_FIGURES: dict[str, tuple[str, Format]] = {
    "n": ("Rows", "count"),
    "clusters": ("Clusters", "count"),
    "auc": ("AUC", "ratio"),
    "auc_corrected": ("AUC to expect on new rows", "ratio"),
    "r2": ("R²", "ratio"),
    "adj_r2": ("Adjusted R²", "ratio"),
    "within_r2": ("R² within sections", "ratio"),
    "residual_autocorrelation": ("Residual autocorrelation", "ratio"),
    "log_likelihood": ("Log-likelihood", "fixed"),
}


def development_part(
    model: ModelFile, estimates: Sequence[Block], wrong_signs: Sequence[str], appendix: Sequence[Block] = ()
) -> ReportPart:
    """Return the tables of the estimates, and then the fit's figures and notes. Each wrong sign is an amber finding."""
    blocks = list(estimates)
    if not recorded_section(model, "spec").get("sign"):
        blocks.append(Paragraph("No expected signs were stated, so none was checked."))
    blocks.append(_fit_figures(model))
    blocks += [Paragraph(text) for text in recorded_texts(model, "notes")]
    findings = [Finding("amber", f"{term} has the wrong sign.", code="wrong_sign") for term in wrong_signs]
    return ReportPart.of(outline.DEVELOPMENT, blocks, findings, appendix)


def no_fit_part(applied_model: Sequence[Block]) -> ReportPart:
    """Return the section for a model that records no fit. The model as applied is all that can be shown."""
    text = "The model file has no record of a fit, as with a vendor's or a judgmental model."
    return ReportPart.of(outline.DEVELOPMENT, [Paragraph(text), *applied_model])


def _fit_figures(model: ModelFile) -> Facts:
    items = [(label, recorded_as(float, model, "result", key), form) for key, (label, form) in _FIT_FIGURES.items()]
    return Facts("The fit", [(label, value, form) for label, value, form in items if value is not None])
