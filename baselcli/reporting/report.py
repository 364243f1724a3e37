"""`report`: the document that a committee reads and a validator hands in about one model."""

from pathlib import Path

from baselcli.errors import InputError, listed
from baselcli.model import Model, ModelSource, StoredModel, open_model, open_model_file, source_name
from baselcli.notices import Notice, NoticeLog, warning
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.first_page import FirstPage, findings_grid, headline_grid, in_order_of_weight
from baselcli.reporting.kinds.by_kind import reporter_for
from baselcli.reporting.kinds.reporter import ModelReporter
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.result import ReportResult
from baselcli.reporting.samples import ReportSamples
from baselcli.reporting.sections.author_notes import AuthorNotes
from baselcli.reporting.sections.further_evidence import change_part, recovery_part, replication_part
from baselcli.reporting.sections.glossary import glossary
from baselcli.reporting.sections.model_record import recorded_texts
from baselcli.reporting.sections.reproduction import reproduction
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Paragraph, formatted
from baselcli.tables import Runtime, Table
from baselcli.validate import Verdict


def report(source: ModelSource, table: Table, spec: ReportSpec) -> ReportResult:
    """Test a model on a table, gather all the evidence about it, and lay that out with the verdict first."""
    model = _open_any_model(source, table.runtime)
    reporter = reporter_for(model)
    reporter.check_options(spec)
    author = _read_author_notes(spec, table.runtime)
    samples = ReportSamples.open(model, table, spec)
    is_development_sample = bool(samples.is_development)

    job = reporter.validation_job
    with job.as_main_check(table.runtime):
        development = _assess_development_sample(reporter, samples, spec)
        validation = reporter.assess(table, spec, is_development_sample=is_development_sample, development=development)
        evidence = validation.part(development)
        evidence += reporter.record_part()
        evidence += reporter.behaviour_part(validation, development, spec)
    evidence += _further_evidence(source, reporter, samples, spec)

    notices = NoticeLog(table.runtime.notices)
    notices.extend(map(job.notice, validation.result.notices if validation.result else ()))
    notes = [notice for notice in notices if not notice.is_warning]
    warnings = _with_model_file_warnings(reporter, [notice for notice in notices if notice.is_warning])
    unused_options = reporter.unused_option_warnings(spec)
    verdict = Verdict.of(evidence.findings)
    findings = in_order_of_weight(evidence.findings, [notice for notice in warnings if notice.code != "unused_option"])
    figures = headline_grid(
        validation, development, reporter.recorded_headline(), is_development_sample=is_development_sample
    )
    first_page = FirstPage.of(reporter.description(), figures, validation.first_page_chart, findings, verdict.light)

    if first_page.untold:
        evidence += ReportPart.of(outline.FINDINGS, [findings_grid(findings)])
    evidence += ReportPart.of(outline.DATA, [samples.facts(model), *(Paragraph(notice.text) for notice in notes)])
    evidence += ReportPart.of(outline.CHECKLIST, author.checklist())
    sections, appendix = evidence.laid_out(list(author.sections))
    how_to_reproduce = reproduction(source, model, reporter.fit_command, samples, spec)
    sections.append((outline.REPRODUCING, how_to_reproduce.blocks))
    all_blocks = [block for _, blocks in (*sections, *appendix) for block in blocks]
    appendix.append(("Glossary", [glossary(all_blocks)]))

    return ReportResult(
        title=spec.title or author.title or f"{reporter.kind_name} model report: {Path(source_name(source)).name}",
        kind=model.kind,
        verdict=verdict.light,
        reasons=verdict.reasons,
        is_development_sample=samples.is_development,
        sample=samples.caveat,
        headline={label: formatted(value, form) for label, value, form in validation.headline.items},
        first_page=first_page,
        sections=sections,
        appendix=appendix,
        author=author,
        empty_sections=author.empty_sections,
        commands=how_to_reproduce.commands,
        validation=validation.result,
        notices=(*notes, *warnings, *unused_options, *_red_segment_warnings(validation, spec)),
    )


def _open_any_model(source: ModelSource, runtime: Runtime) -> StoredModel:
    """Open a model of any kind. A PD, LGD or EAD model is opened as `score` opens it, with the same checks."""
    model = open_model_file(source, runtime)
    return open_model(source, runtime, Model) if isinstance(model, Model) else model


def _read_author_notes(spec: ReportSpec, runtime: Runtime) -> AuthorNotes:
    if spec.notes is None:
        return AuthorNotes()
    runtime.reads(spec.notes)
    return AuthorNotes.read(spec.notes)


def _assess_development_sample(reporter: ModelReporter, samples: ReportSamples, spec: ReportSpec) -> Assessment | None:
    """Test the model on the development sample, if that is another table. It may lack the --by or --date column."""
    table = samples.separate_development
    if table is None:
        return None
    columns = {"by": spec.by, "date": spec.date}
    absent = {option: None for option, column in columns.items() if column and not table.find(column)}
    with reporter.validation_job.as_further_check("Development sample", table.runtime):
        return reporter.assess(table, spec.model_copy(update=absent), is_development_sample=True)


def _further_evidence(
    source: ModelSource, reporter: ModelReporter, samples: ReportSamples, spec: ReportSpec
) -> ReportPart:
    """Return the sections that only an option asks for."""
    table = samples.data
    part = ReportPart()
    if spec.challenger:
        part += reporter.challenger_part(source, table, spec)
    if spec.walk_forward:
        part += reporter.walk_forward_part(samples.fitted_on or table, spec)
    if spec.replicate:
        if samples.fitted_on is None:
            raise InputError(
                f"--replicate needs the development sample, and {table.name} is not it. Add --development."
            )
        part += replication_part(source, samples.fitted_on)
    if spec.previous is not None:
        part += change_part(source, table if reporter.measures_impact_of_changes else None, table.runtime, spec)
    if spec.recoveries:
        part += recovery_part(spec.recoveries, table.runtime)
    return part


def _with_model_file_warnings(reporter: ModelReporter, run_warnings: list[Notice]) -> list[Notice]:
    """Return this run's warnings, after one of an edited model file and before those that its fit recorded."""
    warnings = []
    if reporter.was_edited():
        text = "The model's coefficients differ from those that its fit recorded: the file has been edited."
        warnings.append(warning("edited_since_fit", text))
    warnings += run_warnings
    for text in recorded_texts(reporter.model, "warnings", reporter.fit_command):
        warnings.append(warning("development_warning", f"At development: {text}"))
    return warnings


def _red_segment_warnings(validation: Assessment, spec: ReportSpec) -> list[Notice]:
    """Name the red segments. One can be red alone and yet not count, once the number of segments is allowed for."""
    segments = validation.segment_lights
    red = [name for name, light in segments if light == "red"]
    if not red:
        return []
    return [warning("red_segments", f"By {spec.by}, {len(red)} of {len(segments)} segments are red: {listed(red)}.")]
