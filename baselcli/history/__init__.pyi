from .accounts import Accounts as Accounts
from .coverage import (
    MATERIAL_SHARE_OF_DEFAULTS as MATERIAL_SHARE_OF_DEFAULTS,
    UncertainDefaults as UncertainDefaults,
    check_coverage as check_coverage,
    check_whole_history as check_whole_history,
    report_unseen_defaults as report_unseen_defaults,
)
from .definition import DefaultSignal as DefaultSignal, HistorySpec as HistorySpec
from .repeats import count_repeats as count_repeats
from .snapshots import History as History
from .spells import NO_ROW as NO_ROW
from .timeline import Timeline as Timeline, timeline_keys as timeline_keys
