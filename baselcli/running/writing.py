"""Writing what a command's output options ask for: a table, a model file, charts and a workbook."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, BinaryIO

from baselcli.errors import InputError
from baselcli.present import charts
from baselcli.present.sheets import write_sheets
from baselcli.results import Chart, Result
from baselcli.running.options import Specs
from baselcli.running.outputs import Charts, ModelOutput, OptionalTableOutput, TableFormat, TableOutput, Workbook
from baselcli.specs import unused_option
from baselcli.tables import Runtime, Sink


class Outputs:
    """The output files of one run. They are opened at once, and appear under their names only if the run succeeds."""

    def __init__(self, specs: Specs, runtime: Runtime, *, keep_rows: bool) -> None:
        self._runtime = runtime
        runtime.excel_safe = any(spec.excel_safe for spec in specs.values() if isinstance(spec, TableFormat))
        table = specs.get(TableOutput) or specs.get(OptionalTableOutput)
        wants_rows = table is not None and (keep_rows or table.output is not None)
        self.sink = Sink(runtime, table.output) if table and wants_rows else None
        self._chart_path = specs.get(Charts, Charts()).chart
        self._chart_format = charts.chart_format(self._chart_path) if self._chart_path else ""
        self._chart_file = self._create(self._chart_path)
        self._model_file = self._create(specs.get(ModelOutput, ModelOutput()).output, (".yaml", ".yml"))
        self._workbook_file = self._create(specs.get(Workbook, Workbook()).workbook, (".xlsx",))

    def _create(self, path: str | None, extensions: Sequence[str] = ()) -> BinaryIO | None:
        return self._runtime.create(path, extensions) if path else None

    def write(self, result: Any) -> Result:
        """Fill the files, and return the result with its frame and with all the notices of the run."""
        if self.sink:
            result = replace(result, frame=self.sink.close())
        if self._model_file:
            from baselcli.model import model_text  # A command without a model need not load this.

            self._model_file.write(model_text(result.model).encode())
        if self._chart_file:
            self._chart_file.write(charts.draw(self._charts_of(result), self._chart_format))
        if self._runtime.excel_safe and not self._runtime.has_written_csv:
            self._runtime.notices.add(unused_option("excel_safe", "where no CSV is written"))
        result = self._runtime.with_notices(result)
        if self._workbook_file:
            write_sheets(result.sheets(), [*result.warnings, *result.notes], self._workbook_file)
        return result

    def _charts_of(self, result: Result) -> list[Chart]:
        drawn = [block for block in result.describe() if isinstance(block, Chart)]
        if not drawn:
            raise InputError("This result has no charts. Leave out --chart.")
        if len(drawn) > charts.MAX_PANELS:
            self._runtime.notices.warn(
                "charts_left_out", f"{self._chart_path} shows the first {charts.MAX_PANELS} of {len(drawn)} charts."
            )
        return drawn[: charts.MAX_PANELS]
