from .comparison.compare.result import CompareResult as CompareResult
from .comparison.compare.validation import CompareSpec as CompareSpec, validate_compare as validate_compare
from .comparison.diff.result import DiffResult as DiffResult
from .comparison.diff.spec import DiffSpec as DiffSpec
from .comparison.diff.validation import validate_diff as validate_diff
from .ead.result import ValidateEadResult as ValidateEadResult
from .ead.validation import ValidateEadSpec as ValidateEadSpec, validate_ead as validate_ead
from .lgd.result import ValidateLgdResult as ValidateLgdResult
from .lgd.validation import ValidateLgdSpec as ValidateLgdSpec, validate_lgd as validate_lgd
from .lifetime.result import ValidateLifetimeResult as ValidateLifetimeResult
from .lifetime.validation import ValidateLifetimeSpec as ValidateLifetimeSpec, validate_lifetime as validate_lifetime
from .monitoring.migration.result import MigrationResult as MigrationResult
from .monitoring.stability.result import StabilityResult as StabilityResult
from .monitoring.stability.spec import StabilitySpec as StabilitySpec
from .monitoring.stability.validation import validate_stability as validate_stability
from .monitoring.walk_forward.result import WalkForwardResult as WalkForwardResult
from .monitoring.walk_forward.spec import WalkForwardSpec as WalkForwardSpec
from .monitoring.walk_forward.validation import validate_walk_forward as validate_walk_forward
from .pd.result import ValidatePdResult as ValidatePdResult
from .pd.validation import ValidatePdSpec as ValidatePdSpec, validate_pd as validate_pd
from .pipeline.periods import PeriodSpec as PeriodSpec
from .pipeline.result import ValidationResult as ValidationResult
from .pipeline.scoring import PERIOD as PERIOD, SEGMENT as SEGMENT
from .verdicts.findings import (
    Finding as Finding,
    Verdict as Verdict,
    amber_or_red as amber_or_red,
    findings_if_rejected as findings_if_rejected,
    gravest_first as gravest_first,
)
from .verdicts.level import LgdLevelSpec as LgdLevelSpec, PdLevelSpec as PdLevelSpec
from .verdicts.lights import COLOURS as COLOURS, TESTS as TESTS, capped_lights_text as capped_lights_text
from .verdicts.result import NOT_ASSESSED as NOT_ASSESSED, verdict_blocks as verdict_blocks
