"""Add PD, LGD, EAD and expected loss to a loan file.

Adds predicted_pd, predicted_lgd and predicted_ead, and with the first two and an exposure, expected_loss. A calibrated
model also adds grade and grade_pd, downturn_lgd or downturn_ead. The predictions and expected_loss include any margin
of conservatism and floor. Where there is one, best_estimate_pd, best_estimate_lgd, best_estimate_ead and
best_estimate_expected_loss leave it out. Memory does not grow with the file.

Example:
    baselcli score loans.csv --model pd.yaml --model lgd.yaml --ead balance -o scored.csv
"""

from typing import Annotated

from baselcli.running.outputs import Gates
from baselcli.scoring.result import ScoreResult
from baselcli.scoring.score import ScoreSpec, score
from baselcli.tables import Sink, Table

STAGE = "Use models"
ORDER = 50


def run(data: Annotated[Table, "The loans to score."], spec: ScoreSpec, sink: Sink, _gates: Gates) -> ScoreResult:
    return score(data, spec, sink)
