"""Running another command's job inside a report, so that its messages are true for the user of `report`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from baselcli.advice import naming_command
from baselcli.errors import InputError
from baselcli.notices import Notice
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Paragraph, Result
from baselcli.specs import flag_name
from baselcli.tables import Reading, Resources, Runtime

_REPORT_FLAGS = {flag_name(key) for spec in (ReportSpec, Reading, Resources) for key in spec.model_fields}
_CODES_OF_MAIN_CHECK = ("unused_option", "wrong_sign")
"""An option that a further check has no use for may have served the main one, and a wrong sign is a finding already."""


@dataclass(frozen=True)
class InnerJob:
    """A command whose job a report runs. A flag that its messages advise, and `report` lacks, gets this command."""

    command: str

    def notice(self, notice: Notice) -> Notice:
        return replace(notice, text=self._text(notice.text))

    def paragraphs(self, result: Result) -> list[Block]:
        """Return the warnings and then the notes that a result carries."""
        return [Paragraph(self._text(text)) for text in (*result.warnings, *result.notes)]

    @contextmanager
    def as_main_check(self, runtime: Runtime) -> Iterator[None]:
        """Pass on all the notices and the error of the job that runs in this block."""
        with self._held_notices(runtime) as notices:
            yield
        runtime.notices.extend(map(self.notice, notices))

    @contextmanager
    def as_further_check(self, subject: str, runtime: Runtime) -> Iterator[None]:
        """Pass on the job's warnings, with a subject in front. Its notes repeat those of the main check."""
        with self._held_notices(runtime) as notices:
            yield
        for notice in notices:
            if notice.is_warning and notice.code not in _CODES_OF_MAIN_CHECK:
                runtime.notices.add(self.notice(notice).about(subject))

    @contextmanager
    def _held_notices(self, runtime: Runtime) -> Iterator[list[Notice]]:
        try:
            with runtime.holding_back_notices() as notices:
                yield notices
        except InputError as error:
            raise InputError(self._text(str(error))) from error

    def _text(self, text: str) -> str:
        return naming_command(text, self.command, but_not=_REPORT_FLAGS)
