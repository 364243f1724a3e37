"""Simulate a mortgage or card book with its economy and recoveries.

Writes history, defaults, cashflows, economy and regions. All of it is simulated. With --realistic, defaults holds each
default's true LGD, and true_pd is a further table. With --product cards, defaults holds true_ead: the exposure that was
to be expected a year before.

Example:
    baselcli simulate history --book-size 100000 --format parquet -o book
"""

from dataclasses import replace
from typing import Literal

from baselcli.running.outputs import OUTPUT
from baselcli.simulate.history.job import SimulateHistoryResult, SimulateHistorySpec, book_sinks, simulate_history
from baselcli.specs import Spec, Text
from baselcli.tables import Runtime

STAGE = "Simulated data"
ORDER = 20


class Folder(Spec):
    output: Text | None = OUTPUT.option(
        None, "Write the tables into this folder.", "DIR", in_shell=..., pattern="^([^-]|-.)"
    )
    format: Literal["csv", "parquet"] = OUTPUT.option("csv", "Format of the history; the small tables are CSV.")


def run(spec: SimulateHistorySpec, folder: Folder, runtime: Runtime) -> SimulateHistoryResult:
    sinks = book_sinks(runtime, folder.output, folder.format, realistic=spec.realistic)
    result = simulate_history(runtime, spec, sinks)
    return replace(result, frames={name: sink.close() for name, sink in sinks.items()})
