"""Back-test an EAD model, on factors and on amounts.

The ECB's back-tests of conversion factors and of directly estimated exposures, the generalised AUC, and errors in
money. Reads drawn, limit and ead, as `prep ccf` writes them.

Example:
    baselcli validate ead ccf.csv --model ead.yaml --date default_date --require 'bias>=0'
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.ead.result import ValidateEadResult
from baselcli.validate.ead.validation import ValidateEadSpec, validate_ead
from baselcli.validate.pipeline.unused_inputs import DEFAULT_DATE, warn_of_unused_dates, warn_of_unused_lights

STAGE = "Against outcomes"
ORDER = 12


def run(
    data: Annotated[Table, "Defaults with their realised EAD."], spec: ValidateEadSpec, _charts: Charts, _gates: Gates
) -> ValidateEadResult:
    result = validate_ead(data, spec)
    warn_of_unused_lights(data, spec, ("p", "gauc"))
    warn_of_unused_dates(data, spec, DEFAULT_DATE, result)
    return result
