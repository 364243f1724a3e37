from .history.job import (
    SimulateHistoryResult as SimulateHistoryResult,
    SimulateHistorySpec as SimulateHistorySpec,
    book_sinks as book_sinks,
    simulate_history as simulate_history,
)
from .lgd.result import SimulateLgdResult as SimulateLgdResult
from .lgd.study_result import StudyResult as StudyResult
from .loss.result import SimulateLossResult as SimulateLossResult
