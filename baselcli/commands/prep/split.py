"""Split a table into a development and a holdout sample.

At random, stratified, by account or by date. The same rows and seed give the same samples, in any row order.

Example:
    baselcli prep split loans.csv --stratify default --train train.csv --test test.csv
"""

from dataclasses import replace
from typing import Annotated

from baselcli.prep.split.job import SplitResult, split_table
from baselcli.prep.split.spec import SplitSpec
from baselcli.running.outputs import OUTPUT, TableFormat
from baselcli.specs import Text
from baselcli.tables import Sink, Table

STAGE = "Any table"
ORDER = 12


class Samples(TableFormat):
    train: Text | None = OUTPUT.option(None, "Write the development sample here.", "OUT", in_shell=...)
    test: Text | None = OUTPUT.option(None, "Write the holdout sample here.", "OUT", in_shell=...)


def run(data: Annotated[Table, "The table to split."], samples: Samples, spec: SplitSpec) -> SplitResult:
    train, test = (Sink(data.runtime, path) for path in (samples.train, samples.test))
    result = split_table(data, spec, train, test)
    return replace(result, frames=(train.close(), test.close()))
