"""What every command does around its job: opening inputs, and writing tables, models, charts and workbooks.

A command's module has a function `run`, whose parameters' types say what it needs:

    Annotated[T, "help"]   a positional argument: a Table, which comes opened and brings the reading options;
                           a ModelSource; or a Path. `T | None` may be left out.
    a Spec                 its options; for the Specs of `outputs`, also what they ask for
    Sink, Sink | None      `-o` for a table that is the product, or that is written only on request
    Runtime                the run's executor and staged outputs
"""

import importlib
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from baselcli.errors import InputError
from baselcli.present import charts
from baselcli.present.sheets import write_sheets
from baselcli.results import Chart, Result
from baselcli.running.catalogue import Entry
from baselcli.running.options import Option, Specs
from baselcli.running.outputs import Charts, ModelOutput, OptionalTableOutput, TableOutput, Workbook
from baselcli.specs import Spec
from baselcli.tables import Reading, Resources, Runtime, Sink, Table, check_named_columns, is_source, open_table

_SINKS: dict[Any, type[Spec]] = {Sink: TableOutput, Sink | None: OptionalTableOutput}


@dataclass(frozen=True)
class Argument:
    name: str
    kind: Any
    is_optional: bool
    help: str

    @classmethod
    def of(cls, name: str, hint: Any) -> "Argument":
        kind, *_, description = get_args(hint)
        is_optional = isinstance(kind, types.UnionType)
        return cls(name, get_args(kind)[0] if is_optional else kind, is_optional, description)


class Command:
    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self._job: Callable[..., Result] = importlib.import_module(entry.module).run
        hints = get_type_hints(self._job, include_extras=True)
        self.result_type: type[Result] = hints.pop("return")
        self.arguments = [Argument.of(key, hint) for key, hint in hints.items() if get_origin(hint) is Annotated]
        self._needs = {key: hint for key, hint in hints.items() if get_origin(hint) is not Annotated}
        self.own_schemas: list[type[Spec]] = [
            _SINKS.get(hint, hint) for hint in self._needs.values() if hint is not Runtime
        ]
        self.reads_tables = any(argument.kind is Table for argument in self.arguments)
        self.schemas: list[type[Spec]] = [*self.own_schemas, Resources]
        if self.reads_tables:
            self.schemas.insert(-1, Reading)

    def execute(self, arguments: Mapping[str, Any], specs: Specs, runtime: Runtime, *, keep_rows: bool) -> Result:
        """With `keep_rows`, a table that goes to no file comes back as the result's `frame`."""
        # Outputs are opened first, so that a bad path fails before the work and not after it.
        rows = specs.get(TableOutput) or specs.get(OptionalTableOutput)
        sink = Sink(runtime, rows.output, rows.excel_safe) if rows and (keep_rows or rows.output is not None) else None
        chart_path, model_path = specs.get(Charts, Charts()).chart, specs.get(ModelOutput, ModelOutput()).output
        chart_format = charts.chart_format(chart_path) if chart_path else ""
        chart_file = runtime.create(chart_path) if chart_path else None
        model_file = runtime.create(model_path) if model_path else None
        workbook_path = specs.get(Workbook, Workbook()).workbook
        workbook_file = runtime.create(workbook_path) if workbook_path else None

        supplied: dict[Any, Any] = {**specs, **dict.fromkeys(_SINKS, sink), Runtime: runtime}
        tables = [arguments.get(each.name) for each in self.arguments if each.kind is Table]
        later_tables = self._tables_in_options(specs)
        runtime.has_plain_tables = not all(is_source(each) for each in (*tables, *later_tables) if each is not None)
        opened = {each.name: _opened(each, arguments.get(each.name), specs, runtime) for each in self.arguments}
        if not later_tables:
            _check_reading_flags(specs, runtime)
        if ModelOutput in specs and runtime.tables:
            runtime.tables[0].file_digests.start()  # A model records the fingerprint of its data.
        result = self._job(**opened, **{key: supplied[hint] for key, hint in self._needs.items()})
        if later_tables:
            _check_reading_flags(specs, runtime)

        if sink:
            result = replace(result, frame=sink.close())
        if model_file:
            from baselcli.model import model_text  # Not for a command that needs no model.

            model_file.write(model_text(result.model).encode())  # type: ignore[attr-defined]
        if chart_file:
            chart_file.write(charts.draw(_charts_of(result, chart_path, runtime), chart_format))
        result = runtime.with_notices(result)
        if workbook_file:
            write_sheets(result.sheets(), [*result.warnings, *result.notes], workbook_file)  # type: ignore[attr-defined]
        return result

    def _tables_in_options(self, specs: Specs) -> list[Any]:
        """Those that the job opens itself."""
        tables: list[Any] = []
        for schema in (schema for schema in self.own_schemas if schema in specs):
            for key, field in schema.model_fields.items():
                if Option(key, field).names_table and (given := getattr(specs[schema], key)) is not None:
                    tables += given if isinstance(given, tuple) else [given]
        return tables


def _check_reading_flags(specs: Specs, runtime: Runtime) -> None:
    if runtime.tables and Reading in specs:
        check_named_columns(specs[Reading], runtime.tables)


def _opened(argument: Argument, given: Any, specs: Specs, runtime: Runtime) -> Any:
    if given is None and argument.is_optional:
        return None
    if argument.kind is Table:
        return open_table(given, runtime, specs[Reading])
    return Path(given) if argument.kind is Path else given


def _charts_of(result: Result, path: str, runtime: Runtime) -> list[Chart]:
    drawn = [block for block in result.describe() if isinstance(block, Chart)]
    if not drawn:
        raise InputError("This result has no charts. Leave out --chart.")
    if len(drawn) > charts.MOST_PANELS:
        runtime.notices.warn("charts_left_out", f"{path} shows the first {charts.MOST_PANELS} of {len(drawn)} charts.")
    return drawn[: charts.MOST_PANELS]
