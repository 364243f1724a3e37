"""`report`: the document that a committee reads and a validator hands in about one model."""

from collections import Counter
from pathlib import Path

from baselcli.errors import InputError, listed
from baselcli.model import (
    HazardModel,
    Model,
    ModelSource,
    StoredModel,
    StressModel,
    open_model,
    open_model_file,
    recorded,
    source_name,
)
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment, assess_ead, assess_lgd, assess_pd, recorded_headline
from baselcli.reporting.features import sensitivity
from baselcli.reporting.features.model_view import Subject
from baselcli.reporting.features.summary import feature_part, summarise
from baselcli.reporting.kinds.lifetime import assess_lifetime
from baselcli.reporting.kinds.stress import assess_stress
from baselcli.reporting.outline import Part, remarks_on
from baselcli.reporting.result import FirstPage, ReportResult
from baselcli.reporting.sections import development, further_evidence
from baselcli.reporting.sections.author_notes import Notes
from baselcli.reporting.sections.glossary import glossary
from baselcli.reporting.sections.reproduction import reproduction
from baselcli.reporting.side_by_side import DEVELOPMENT, VALIDATION, figure_grid
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Chart, Facts, Grid, Paragraph, Result, formatted
from baselcli.specs import flag_name
from baselcli.tables import Table, open_beside
from baselcli.validate import NOT_ASSESSED, Finding, Verdict, gravest_first

WARNING = "warning"
"""In place of a light: it needs attention, but does not count in the verdict."""
_FIRST_PAGE_LINES, _LINE_LENGTH = 14, 105
_MOST_ALIKE = 2
_NAMES = {"stress": "Stress", "lifetime": "Lifetime PD"}
_NOT_FOR = {
    "pd": ("recoveries",),
    "ead": ("walk_forward", "recoveries"),
    "lifetime": ("target", "walk_forward", "recoveries"),
    "stress": ("date", "walk_forward", "recoveries"),
}
_SAMPLES = {
    True: "This data is the development sample, so the figures overstate how well the model predicts.",
    False: "This data is not the development sample: its fingerprint differs. "
    "That does not show that they share no rows.",
    None: "The model records no development sample, so it is not known whether this data is it.",
}


def report(source: ModelSource, table: Table, spec: ReportSpec) -> ReportResult:
    runtime, model = table.runtime, open_model_file(source, table.runtime)
    model = open_model(source, runtime, Model) if isinstance(model, Model) else model
    if foreign := [key for key in _NOT_FOR.get(model.kind, ()) if getattr(spec, key)]:
        raise InputError(f"{flag_name(foreign[0])} does not apply to a model of `kind: {model.kind}`.")
    author = _notes(table, spec)
    tables = [table] if spec.development is None else [table, open_beside(table, spec.development)]
    fingerprints, fitted_on = [each.fingerprint() for each in tables], recorded(model, "data").get("sha256")
    is_development = fingerprints[0] == fitted_on if fitted_on else None
    other = tables[1] if len(set(fingerprints)) > 1 else None
    if other and fitted_on and fingerprints[1] != fitted_on:
        runtime.warn(f"By its fingerprint, {other.name} (--development) is not the file that the model was fitted on.")

    here, before = _assessments(model, table, other, spec, fitted_here=bool(is_development))
    subjects = [each.subject for each in (here, before) if each and each.subject]
    part = here.part(before) + _model_part(model, table, other, subjects, spec)
    part += _further_part(source, model, table, other or (table if is_development or len(tables) > 1 else None), spec)
    remarks = runtime.with_notices(here.result or Result())
    warnings = [*remarks.warnings, *(f"At development: {w}" for w in development.recorded_remarks(model, "warnings"))]
    if development.was_edited(model):
        warnings.insert(
            0, "The model's coefficients differ from those that its fit recorded: the file has been edited."
        )

    verdict, findings = Verdict.of(part.findings), _in_order_of_weight(part.findings, warnings)
    figures = _figures(model, here, before, fitted_here=bool(is_development))
    first_page = _first_page(development.description(model), figures, here.chart, findings, verdict)
    part += Part.of(outline.FINDINGS, [_findings_grid(findings)] if first_page.untold else [])
    part += Part.of(outline.DATA, [_data_facts(model, table, other), *map(Paragraph, remarks.notes)])
    part += Part.of(outline.CHECKLIST, author.checklist())
    sections, appendix = part.laid_out(list(author.sections))
    made = reproduction(source, model, spec, list(zip(tables, fingerprints, strict=True)))
    sections.append((outline.REPRODUCING, made.blocks))
    appendix.append(("Glossary", [glossary(block for _, blocks in (*sections, *appendix) for block in blocks)]))

    name = f"{_NAMES.get(model.kind, model.kind.upper())} model report: {Path(source_name(source)).name}"
    return ReportResult(
        title=spec.title or author.title or name,
        kind=model.kind,
        verdict=verdict.light,
        reasons=verdict.reasons,
        is_development_sample=is_development,
        sample=_SAMPLES[is_development],
        headline={label: formatted(value, form) for label, value, form in here.headline.items},
        first_page=first_page,
        sections=sections,
        appendix=appendix,
        author=author,
        empty_sections=author.empty,
        commands=made.commands,
        validation=here.result,
        notes=remarks.notes,
        warnings=(*warnings, *_red_segments(here, spec)),
    )


def _notes(table: Table, spec: ReportSpec) -> Notes:
    if spec.notes is None:
        return Notes()
    table.runtime.reads(spec.notes)
    return Notes.read(spec.notes)


def _assess(model: StoredModel, table: Table, spec: ReportSpec, *, fitted_here: bool) -> Assessment:
    if isinstance(model, StressModel):
        return assess_stress(model, table)
    if isinstance(model, HazardModel):
        return assess_lifetime(model, table, spec)
    if model.kind == "pd":
        return assess_pd(model, table, spec, fitted_here=fitted_here)
    return assess_lgd(model, table, spec) if model.kind == "lgd" else assess_ead(model, table, spec)


def _assessments(
    model: StoredModel, table: Table, other: Table | None, spec: ReportSpec, *, fitted_here: bool
) -> tuple[Assessment, Assessment | None]:
    """On the data, and on the development sample if that is another."""
    before = None
    if other:
        absent = {key: None for key in ("by", "date") if (name := getattr(spec, key)) and not other.find(name)}
        with remarks_on("Development sample", table.runtime):
            before = _assess(model, other, spec.model_copy(update=absent), fitted_here=True)
    here = _assess(model, table, spec, fitted_here=fitted_here)
    return here.against(before, spec) if before else here, before


def _model_part(
    model: StoredModel, table: Table, other: Table | None, subjects: list[Subject], spec: ReportSpec
) -> Part:
    """How the model was made, and how it behaves along each feature. There is a subject for each table."""
    part = development.definitions_part(model) + development.development_part(model)
    if isinstance(model, StressModel):
        return part + sensitivity.driver_part(model)
    features, earlier = summarise(subjects[0], table), summarise(subjects[1], other) if other else None
    part += feature_part(subjects[0], features, earlier)
    if isinstance(model, Model):
        part += development.calibration_part(model)
        if other or spec.date:
            part += further_evidence.stability_part(model, table, other, spec)
    if earlier:
        part += further_evidence.representativeness_part(earlier, features)
    return part + sensitivity.sensitivity_part(subjects[0], features)


def _further_part(
    source: ModelSource, model: StoredModel, table: Table, fitted_on: Table | None, spec: ReportSpec
) -> Part:
    part = Part()
    if spec.challenger and model.kind in ("pd", "lgd"):
        part += further_evidence.challenger_part(source, table, spec)
    elif spec.challenger:
        part += _untested_challengers(source, model.kind, table, spec)
    if spec.walk_forward:
        assert isinstance(model, Model)
        part += further_evidence.walk_forward_part(model, fitted_on or table, spec)
    if spec.replicate:
        if fitted_on is None:
            raise InputError(
                f"--replicate needs the development sample, and {table.name} is not it. Add --development."
            )
        part += further_evidence.replication_part(source, fitted_on)
    if spec.previous is not None:
        part += further_evidence.change_part(source, table if isinstance(model, Model) else None, table.runtime, spec)
    if spec.recoveries:
        part += further_evidence.recovery_part(spec.recoveries, table.runtime)
    return part


def _untested_challengers(source: ModelSource, kind: str, table: Table, spec: ReportSpec) -> Part:
    """For the kinds that `validate compare` does not take."""
    sides: dict[str, Facts] = {}
    for each in (source, *spec.challenger):
        if (model := open_model_file(each, table.runtime)).kind != kind:
            raise InputError(f"{source_name(each)} has `kind: {model.kind}`, but a challenger needs `kind: {kind}`.")
        with remarks_on(source_name(each), table.runtime):
            sides[f"{len(sides) + 1}. {source_name(each)}"] = _assess(model, table, spec, fitted_here=False).headline
    caption = "The differences are not tested, so a small one may be chance."
    return Part.of(outline.CHALLENGERS, [figure_grid("The champion first, on the same data", sides, caption)])


def _figures(model: StoredModel, here: Assessment, before: Assessment | None, *, fitted_here: bool) -> Grid:
    sides, caption = {DEVELOPMENT if fitted_here else VALIDATION: here.headline}, ""
    if before:
        sides = {DEVELOPMENT: before.headline, VALIDATION: here.headline}
    elif not fitted_here and isinstance(model, Model) and (known := recorded_headline(model)).items:
        sides, caption = {DEVELOPMENT: known} | sides, "Development is as the model file records it."
    return figure_grid("Headline figures", sides, caption)


def _in_order_of_weight(findings: list[Finding], warnings: list[str]) -> list[Finding]:
    """Warnings come after what is wrong or untested, and before what is well."""
    ordered = gravest_first(findings)
    passed = [each for each in ordered if each.light == "green"]
    return [*(each for each in ordered if each.light != "green"), *(Finding(WARNING, w) for w in warnings), *passed]


def _first_page(
    description: str, figures: Grid, chart: Chart | None, findings: list[Finding], verdict: Verdict
) -> FirstPage:
    shown: list[Finding] = []
    lines, alike = 0, Counter[tuple[str | None, ...]]()
    for each in findings:
        alike[kind := (each.light, each.about, *each.sentence.split()[:2])] += 1  # As "In grade", for one fault.
        if alike[kind] > _MOST_ALIKE:
            continue
        lines += 1 + len(each.sentence) // _LINE_LENGTH
        if lines > _FIRST_PAGE_LINES and shown:
            break
        shown.append(each)
    return FirstPage(
        description=description,
        figures=figures,
        chart=chart,
        decisive=[each for each in shown if each.light == verdict.light],
        further=[each for each in shown if each.light != verdict.light],
        untold=len(findings) - len(shown),
    )


def _findings_grid(findings: list[Finding]) -> Grid:
    rows = [(each.light or NOT_ASSESSED, each.sentence, each.about) for each in findings]
    return Grid("Findings, gravest first", [("Light", "text"), ("Finding", "text"), ("Evidence", "text")], rows)


def _data_facts(model: StoredModel, table: Table, other: Table | None) -> Facts:
    return Facts.of_known(
        "",
        [
            ("Tested on", table.name, "text"),
            ("Development sample", other and other.name, "text"),
            ("Rows in the fit", recorded(model, "data").get("rows"), "count"),
        ],
    )


def _red_segments(here: Assessment, spec: ReportSpec) -> list[str]:
    """A segment can be red on its own and yet not count, once the number of segments is allowed for."""
    segments = getattr(here.result, "segments", None) or []
    red = [each.segment for each in segments if "red" in (getattr(each, key, None) for key in ("verdict", "light"))]
    return [f"By {spec.by}, {len(red)} of {len(segments)} segments are red: {listed(red)}."] if red else []
