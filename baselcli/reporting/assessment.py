"""A model tested on one sample, and the sections that show it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.pd_tests import decline_test
from baselcli.model import Model, bound, recorded_figure
from baselcli.reporting import outline
from baselcli.reporting.features.model_view import ExposureSubject, RateSubject, Subject
from baselcli.reporting.outline import Part
from baselcli.reporting.side_by_side import beside
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Chart, Facts, Grid, Paragraph, Result, tests_grid
from baselcli.sample import Sample
from baselcli.tables import Table
from baselcli.validate import (
    PERIOD,
    SEGMENT,
    Finding,
    ValidateEadResult,
    ValidateEadSpec,
    ValidateLgdResult,
    ValidateLgdSpec,
    ValidatePdResult,
    ValidatePdSpec,
    rejected,
    validate_ead,
    validate_lgd,
    validate_pd,
)

_WithGauc = ValidateLgdResult | ValidateEadResult
_TESTS = "Tests on the whole sample"
_SECTION_ABOUT = {"": outline.VALIDATION, SEGMENT: outline.SEGMENTS, PERIOD: outline.OVER_TIME}
_INTRODUCTIONS = {
    outline.OVER_TIME: "Loans of one period share an economy, so a single period can be off without a fault.",
    outline.SEGMENTS: "A model that is right on the whole can be too low in one segment and too high in another.",
}


@dataclass(frozen=True)
class Assessment:
    """`result` has the figures of `validate`, and `subject` is what the charts of features need."""

    headline: Facts
    chart: Chart | None
    """The one for the first page."""
    findings: list[Finding]
    sections: dict[str, list[Block]]
    appendix: list[Block] = field(default_factory=list)
    result: Result | None = None
    subject: Subject | None = None

    def against(self, development: "Assessment", spec: ReportSpec) -> "Assessment":
        """With a test of the generalised AUC that allows for both samples' errors. A PD model's file gives
        `validate pd` what it needs for the AUC."""
        old, new = development.result, self.result
        if not (
            isinstance(old, _WithGauc) and isinstance(new, _WithGauc) and old.gauc_std_error and new.gauc_std_error
        ):
            return self
        test = spec.lit(decline_test("gAUC", old.gauc, new.gauc, math.hypot(old.gauc_std_error, new.gauc_std_error)))
        fallen = f"The generalised AUC has fallen since development, from {old.gauc:.3f} to {new.gauc:.3f}"
        tests = _tests_grid({**new.tests, "gauc_decline": test} if spec.initial_gauc is None else new.tests)
        blocks = [
            tests if isinstance(block, Grid) and block.title == _TESTS else block
            for block in self.sections[outline.VALIDATION]
        ]
        sections = self.sections | {outline.VALIDATION: blocks}
        return replace(self, findings=[*self.findings, *rejected(test, fallen)], sections=sections)

    def part(self, development: "Assessment | None") -> Part:
        sections: dict[str, list[Block]] = {}
        appendix = {outline.VALIDATION: list(self.appendix)}
        for title, blocks in self.sections.items():
            if development:
                blocks, more = beside(development.sections.get(title, []), blocks)
                appendix.setdefault(title, []).extend(more)
            sections[title] = blocks
        findings = [replace(each, about=_SECTION_ABOUT.get(each.about, each.about)) for each in self.findings]
        return Part(sections, findings, appendix)


def assess_pd(model: Model, table: Table, spec: ReportSpec, *, fitted_here: bool) -> Assessment:
    options = spec.shared_with(ValidatePdSpec)
    result = validate_pd(table, ValidatePdSpec.of(**options, model=model, hl_df="g-2" if fitted_here else "g"))
    headline = Facts.of_known(
        "",
        [
            ("Rows", result.n, "count"),
            ("Defaults", result.defaults, "count"),
            ("Default rate", result.default_rate, "percent"),
            ("Mean PD", result.mean_pd, "percent"),
            ("AUC", result.auc, "ratio"),
            ("K-S", result.ks, "ks"),
        ],
    )
    text = "Do the loans that default have the higher PDs, and are the PDs high enough?"
    blocks: list[Block] = [Paragraph(text), *result.ranking_charts(), *result.calibration_charts(), result.grade_grid()]
    subject = RateSubject(bound(model, table), Sample.of(table, spec, [model]), "PD", "Default rate")
    return _assessment(result, headline, blocks, [result.bucket_grid()], subject)


def assess_lgd(model: Model, table: Table, spec: ReportSpec) -> Assessment:
    result = validate_lgd(table, ValidateLgdSpec.of(**spec.shared_with(ValidateLgdSpec), model=model))
    headline = Facts.of_known(
        "",
        [
            ("Rows", result.n, "count"),
            ("Mean actual", result.mean_actual, "percent"),
            ("Mean predicted", result.mean_predicted, "percent"),
            ("Mean downturn LGD", result.mean_downturn, "percent"),
            ("RMSE", result.rmse, "percent"),
            ("Generalised AUC", result.gauc, "ratio"),
        ],
    )
    text = "Do the defaults that lost most have the higher predictions, and are the predictions high enough?"
    blocks: list[Block] = [Paragraph(text), *result.calibration_charts(), result.bucket_grid()]
    subject = RateSubject(bound(model, table), Sample.of(table, spec, [model]), "LGD", "Realised LGD")
    return _assessment(result, headline, blocks, [], subject)


def assess_ead(model: Model, table: Table, spec: ReportSpec) -> Assessment:
    result = validate_ead(table, ValidateEadSpec.of(**spec.shared_with(ValidateEadSpec), model=model))
    headline = Facts.of_known(
        "",
        [
            ("Rows", result.n, "count"),
            ("Realised EAD", result.total_actual, "money"),
            ("Predicted EAD", result.total_predicted, "money"),
            ("Bias of the total", result.bias, "percent"),
            ("RMSE", result.rmse, "money"),
            ("Generalised AUC", result.gauc, "ratio"),
        ],
    )
    text = "Is the predicted exposure high enough? Factors are tested where they are stable, and amounts everywhere."
    blocks: list[Block] = [
        Paragraph(text),
        *result.calibration_charts(),
        result.bucket_grid(),
        result.utilisation_grid(),
    ]
    subject = ExposureSubject(bound(model, table), Sample.of(table, spec, [model]), "EAD / limit", "EAD / limit")
    return _assessment(result, headline, blocks, [], subject)


def _tests_grid(tests: Mapping[str, HypothesisTest]) -> Grid:
    caption = "Each light stands alone. Those that set the verdict are among the findings on the first page."
    return tests_grid(_TESTS, list(tests.values()), caption)


def _assessment(
    result: ValidatePdResult | ValidateLgdResult | ValidateEadResult,
    headline: Facts,
    blocks: list[Block],
    appendix: list[Block],
    subject: Subject,
) -> Assessment:
    figures = Facts("All figures", [item for item in result.summary().items if item[0] != "Verdict"])
    sections = {outline.VALIDATION: [*blocks, _tests_grid(result.tests), figures]}
    if result.periods:
        sections[outline.OVER_TIME] = [*result.period_charts(), result.period_grid()]
    if result.segments:
        sections[outline.SEGMENTS] = [*result.segment_charts(), result.segment_grid()]
    for title in sections.keys() & _INTRODUCTIONS.keys():
        sections[title].insert(0, Paragraph(_INTRODUCTIONS[title]))
    chart = next(iter(result.calibration_charts()), None)
    return Assessment(headline, chart, result.findings, sections, appendix, result, subject)


def recorded_headline(model: Model) -> Facts:
    """The same figures, as far as the fit recorded them. They are of the model before any calibration."""

    def figure(key: str) -> float | None:
        return recorded_figure(model, "result", key)

    rows, defaults, mse = figure("weight") or figure("n"), figure("defaults"), figure("mse")
    return Facts.of_known(
        "",
        [
            ("Rows", rows, "count"),
            ("Defaults", defaults, "count"),
            ("Default rate", defaults / rows if defaults and rows else None, "percent"),
            ("AUC", figure("auc"), "ratio"),
            ("K-S", figure("ks"), "ks"),
            ("Mean actual", figure("mean_actual"), "percent"),
            ("Mean predicted", None if model.calibration else figure("mean_predicted"), "percent"),
            ("RMSE", mse**0.5, "percent") if mse else ("RMSE", figure("rmse"), "money"),
            ("Realised EAD", figure("total_actual"), "money"),
        ],
    )
