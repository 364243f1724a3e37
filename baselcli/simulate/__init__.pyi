from .history import (
    SimulateHistorySpec as SimulateHistorySpec,
    book_sinks as book_sinks,
    simulate_history as simulate_history,
)
from .history_result import SimulateHistoryResult as SimulateHistoryResult
from .lgd_result import SimulateLgdResult as SimulateLgdResult
from .loss_result import SimulateLossResult as SimulateLossResult
from .study_result import StudyResult as StudyResult
