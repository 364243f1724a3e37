from .compare import CompareSpec as CompareSpec, validate_compare as validate_compare
from .compare_result import CompareResult as CompareResult
from .diff import DiffSpec as DiffSpec, validate_diff as validate_diff
from .diff_result import DiffResult as DiffResult
from .ead import ValidateEadSpec as ValidateEadSpec, validate_ead as validate_ead
from .ead_result import ValidateEadResult as ValidateEadResult
from .level_tests import LgdLevelSpec as LgdLevelSpec, PdLevelSpec as PdLevelSpec
from .lgd import ValidateLgdSpec as ValidateLgdSpec, validate_lgd as validate_lgd
from .lgd_result import ValidateLgdResult as ValidateLgdResult
from .lifetime import ValidateLifetimeSpec as ValidateLifetimeSpec, validate_lifetime as validate_lifetime
from .lifetime_result import ValidateLifetimeResult as ValidateLifetimeResult
from .lights import COLOURS as COLOURS, TESTS as TESTS
from .migration_result import MigrationResult as MigrationResult
from .pd import ValidatePdSpec as ValidatePdSpec, validate_pd as validate_pd
from .pd_result import ValidatePdResult as ValidatePdResult
from .periods import PeriodSpec as PeriodSpec
from .scored import PERIOD as PERIOD, SEGMENT as SEGMENT
from .stability import StabilitySpec as StabilitySpec, validate_stability as validate_stability
from .stability_result import StabilityResult as StabilityResult
from .verdict import (
    NOT_ASSESSED as NOT_ASSESSED,
    Finding as Finding,
    Verdict as Verdict,
    adverse as adverse,
    gravest_first as gravest_first,
    rejected as rejected,
    verdict_blocks as verdict_blocks,
)
from .walk_forward import WalkForwardSpec as WalkForwardSpec, validate_walk_forward as validate_walk_forward
from .walk_forward_result import WalkForwardResult as WalkForwardResult
