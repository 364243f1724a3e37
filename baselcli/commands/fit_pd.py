"""Fit a logistic PD model or a scorecard.

Missing numbers get the development mean, text becomes dummies, and features are chosen stepwise. With --bin, each
feature is cut into bins and the model carries scorecard points.

Example:
    baselcli fit-pd train.csv --target default --sign ltv=+ --sign fico=- -o pd.yaml
"""

from typing import Annotated

from baselcli.fit.pd.fitting import fit_pd
from baselcli.fit.pd.result import FitPdResult
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.running.outputs import Charts, ModelOutput
from baselcli.tables import Table

STAGE = "Build models"
ORDER = 30


def run(
    data: Annotated[Table, "The development sample: a row for each loan, with its outcome."],
    spec: FitPdSpec,
    _output: ModelOutput,
    _charts: Charts,
) -> FitPdResult:
    return fit_pd(data, spec)
