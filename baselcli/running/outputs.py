"""The options that say where a command's product and summary go."""

from typing import Annotated

from baselcli.specs import Repeated, Spec, Text, Topic

OUTPUT = Topic("Output")
GENERAL = Topic("General")


class SpecFile(Spec):
    spec: Text | None = GENERAL.option(None, "YAML file of options; flags win.", "FILE")


class Display(Spec):
    json_: bool = GENERAL.option(False, "Print the result as one JSON document.", alias="json")
    quiet: bool = GENERAL.option(False, "Print only warnings and errors.")
    debug: bool = GENERAL.option(False, "Add the traceback to an error.")


class Charts(Spec):
    chart: Text | None = OUTPUT.option(None, "Draw the charts into this PNG, SVG or PDF file.", "FILE")


class Workbook(Spec):
    """The `--workbook` option, for a command whose result has a method `sheets`."""

    workbook: Text | None = OUTPUT.option(None, "Write all results to this Excel file.", "FILE")


class Gates(Spec):
    require: Annotated[tuple[str, ...], Repeated] = OUTPUT.option(
        (), "Exit with 3 unless this holds of a JSON figure, as in 'ks>=0.4'. May repeat.", "GATE"
    )


class TableFormat(Spec):
    excel_safe: bool = OUTPUT.option(
        False, "Write CSV that Excel opens as UTF-8, with no text that it would run as a formula."
    )


class TableOutput(TableFormat):
    output: Text | None = OUTPUT.option(
        None, "Write the table here: .csv, .csv.gz, .parquet, .xlsx, or - for standard output.", "OUT", in_shell="-"
    )


class OptionalTableOutput(TableFormat):
    output: Text | None = OUTPUT.option(None, "Also write the rows here: .csv, .csv.gz, .parquet or .xlsx.", "OUT")


class ModelOutput(Spec):
    output: Text | None = OUTPUT.option(None, "Write the model file here.", "MODEL")


class FileOutput(Spec):
    output: Text = OUTPUT.option(..., "Write the file here, or - for standard output.", "OUT")


class ListOutput(Spec):
    output: Text | None = OUTPUT.option(None, "Write the list here, or - for standard output.", "OUT", in_shell="-")


OUTPUT_SPECS = (Charts, Workbook, Gates, TableOutput, OptionalTableOutput, ModelOutput)
"""The specs that are carried out around a job, and not by it."""
