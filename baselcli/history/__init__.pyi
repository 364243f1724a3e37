from .accounts import Accounts as Accounts
from .checks import (
    MATERIAL_SHARE_OF_DEFAULTS as MATERIAL_SHARE_OF_DEFAULTS,
    Doubts as Doubts,
    check_coverage as check_coverage,
    check_whole_history as check_whole_history,
    report_unseen as report_unseen,
)
from .definition import HistorySpec as HistorySpec, Signal as Signal
from .snapshots import History as History
from .timeline import NO_ROW as NO_ROW, Timeline as Timeline, as_dates as as_dates, keys_of as keys_of
