"""Run Kimura and Rezende's comparison of LGD models.

Prints the paper's Tables 4 and 5, and every method's holdout MSE. The default mixture has the moments of its Table 2.

Example:
    baselcli simulate study --seeds 8
"""

from baselcli.running.outputs import Charts
from baselcli.simulate.lgd.study import StudySpec, simulate_study
from baselcli.simulate.lgd.study_result import StudyResult
from baselcli.tables import Runtime

STAGE = "Simulated data"
ORDER = 22


def run(spec: StudySpec, runtime: Runtime, _charts: Charts) -> StudyResult:
    return simulate_study(runtime, spec)
