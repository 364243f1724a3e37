"""A lifetime model tested on one sample of loan-periods."""

from dataclasses import replace

from baselcli.model import HazardModel
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.features.model_view import HazardSubject
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Paragraph
from baselcli.sample import bound_hazards, hazard_sample
from baselcli.tables import Table
from baselcli.validate import ValidateLifetimeSpec, validate_lifetime


def assess_lifetime(model: HazardModel, table: Table, spec: ReportSpec) -> Assessment:
    options = ValidateLifetimeSpec.of(**spec.shared_with(ValidateLifetimeSpec), model=model)
    result = validate_lifetime(table, options, warns_of_development=False)
    by_segment, by_age, by_year = result.grids()
    curves = result.curve_charts()
    text = (
        "Do the cumulative curves follow the observed ones, once prepayment and late entry are allowed for? A "
        "provision must be unbiased, so a PD that is too high counts against the model too."
    )
    sections: dict[str, list[Block]] = {outline.VALIDATION: [Paragraph(text), *curves, by_age]}
    if result.years:
        sections[outline.OVER_TIME] = [*result.year_charts(), by_year]
    if result.segments:
        sections[outline.SEGMENTS] = [by_segment, *result.segment_charts()]
    subject = HazardSubject(bound_hazards(model, table), hazard_sample(table, options, model))
    headline = replace(result.summary(), title="")
    return Assessment(headline, curves[0], result.findings, sections, result=result, subject=subject)
