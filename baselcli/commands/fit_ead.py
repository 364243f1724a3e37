"""Fit an EAD model for cards and credit lines.

Reads drawn, limit and ead, as `prep ccf` writes them. It fits the conversion factor, the limit factor, or the first up
to a utilisation and the second from there. Methods and features are those of fit-lgd; linear fits the factors
unclipped. The prediction is never below the drawn amount.

Example:
    baselcli fit-ead ccf.csv --factor switch --method linear -o ead.yaml
"""

from typing import Annotated

from baselcli.fit.ead.fitting import fit_ead
from baselcli.fit.ead.result import FitEadResult
from baselcli.fit.ead.spec import FitEadSpec
from baselcli.running.outputs import Charts, ModelOutput
from baselcli.tables import Table

STAGE = "Build models"
ORDER = 32


def run(
    data: Annotated[Table, "The development sample: a row for each default."],
    spec: FitEadSpec,
    _output: ModelOutput,
    _charts: Charts,
) -> FitEadResult:
    return fit_ead(data, spec)
