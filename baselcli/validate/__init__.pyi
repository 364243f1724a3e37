from .comparison.compare.result import CompareResult as CompareResult
from .comparison.compare.validation import CompareSpec as CompareSpec, validate_compare as validate_compare
from .comparison.diff.result import DiffResult as DiffResult
from .comparison.diff.validation import DiffSpec as DiffSpec, validate_diff as validate_diff
from .ead.result import ValidateEadResult as ValidateEadResult
from .ead.validation import ValidateEadSpec as ValidateEadSpec, validate_ead as validate_ead
from .lgd.result import ValidateLgdResult as ValidateLgdResult
from .lgd.validation import ValidateLgdSpec as ValidateLgdSpec, validate_lgd as validate_lgd
from .lifetime.result import ValidateLifetimeResult as ValidateLifetimeResult
from .lifetime.validation import ValidateLifetimeSpec as ValidateLifetimeSpec, validate_lifetime as validate_lifetime
from .monitoring.migration.result import MigrationResult as MigrationResult
from .monitoring.stability.result import StabilityResult as StabilityResult
from .monitoring.stability.validation import StabilitySpec as StabilitySpec, validate_stability as validate_stability
from .monitoring.walk_forward.result import WalkForwardResult as WalkForwardResult
from .monitoring.walk_forward.validation import (
    WalkForwardSpec as WalkForwardSpec,
    validate_walk_forward as validate_walk_forward,
)
from .pd.result import ValidatePdResult as ValidatePdResult
from .pd.validation import ValidatePdSpec as ValidatePdSpec, validate_pd as validate_pd
from .pipeline.columns import PERIOD as PERIOD, SEGMENT as SEGMENT
from .pipeline.periods import PeriodSpec as PeriodSpec
from .verdicts.findings import (
    NOT_ASSESSED as NOT_ASSESSED,
    Finding as Finding,
    Verdict as Verdict,
    adverse as adverse,
    gravest_first as gravest_first,
    rejected as rejected,
    verdict_blocks as verdict_blocks,
)
from .verdicts.level import LgdLevelSpec as LgdLevelSpec, PdLevelSpec as PdLevelSpec
from .verdicts.lights import COLOURS as COLOURS, TESTS as TESTS
