"""A command: the arguments and options that its job declares, and the opening of its inputs.

A command's module has a function `run`, whose parameters' types say what it needs:

    Annotated[T, "help"]   A positional argument. T is a Table, which comes opened and brings the reading
                           options, or a ModelSource, or a Path. One of type `T | None` may be left out.
    a Spec                 Its options. The Specs of `outputs` also write what they ask for.
    Sink, Sink | None      The table of `-o`, which is the product, or is written only on request.
    Runtime                The run's executor, notices and staged outputs.
"""

import importlib
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from baselcli.results import Result
from baselcli.running.catalogue import Entry
from baselcli.running.options import Option, Specs
from baselcli.running.outputs import OUTPUT_SPECS, ModelOutput, OptionalTableOutput, TableFormat, TableOutput
from baselcli.running.unused_options import unused_option_warnings
from baselcli.running.writing import Outputs
from baselcli.specs import OptionReads, Spec
from baselcli.tables import Reading, Resources, Runtime, Sink, Table, check_named_columns, is_yaml_source, open_table

_SINKS: dict[Any, type[Spec]] = {Sink: TableOutput, Sink | None: OptionalTableOutput}


@dataclass(frozen=True)
class Argument:
    """A positional argument of a command."""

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
    """One command, as both the command line and its Python function run it."""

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
        """Run the job and write its outputs. With `keep_rows`, a table that goes to no file is the result's `frame`."""
        outputs = Outputs(specs, runtime, keep_rows=keep_rows)  # First, so that a bad path fails before the work.
        job_specs = [specs[schema] for schema in self.schemas if schema not in (*OUTPUT_SPECS, Resources)]
        with OptionReads(job_specs) as reads:
            result = self._run_job(arguments, specs, runtime, outputs.sink)
        read = reads.keys | TableFormat.model_fields.keys()  # `Outputs` applies these to every table.
        runtime.notices.extend(unused_option_warnings(job_specs, read, [*runtime.notices, *result.notices]))
        return outputs.write(result)

    def _run_job(self, arguments: Mapping[str, Any], specs: Specs, runtime: Runtime, sink: Sink | None) -> Result:
        tables_in_options = self._tables_in_options(specs)
        tables = [arguments.get(argument.name) for argument in self.arguments if argument.kind is Table]
        all_tables = [table for table in (*tables, *tables_in_options) if table is not None]
        runtime.has_plain_tables = not all(map(is_yaml_source, all_tables))
        opened = {
            argument.name: _opened(argument, arguments.get(argument.name), specs, runtime)
            for argument in self.arguments
        }
        # The reading flags can be checked only once every table is open.
        if not tables_in_options:
            _check_reading_flags(specs, runtime)
        if ModelOutput in specs and runtime.tables:
            runtime.tables[0].file_digests.start()  # A model records the fingerprint of its data.

        supplied: dict[Any, Any] = {**specs, **dict.fromkeys(_SINKS, sink), Runtime: runtime}
        result = self._job(**opened, **{name: supplied[hint] for name, hint in self._needs.items()})
        if tables_in_options:
            _check_reading_flags(specs, runtime)
        return result

    def _tables_in_options(self, specs: Specs) -> list[Any]:
        """Return the tables that options name. The job opens these itself."""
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
