from .codes import category_warnings as category_warnings, code_warning as code_warning
from .lifetime.curves import (
    OLDEST_PERIOD as OLDEST_PERIOD,
    ROUND_MONTHS as ROUND_MONTHS,
    ComparedCurve as ComparedCurve,
    sums_by_age as sums_by_age,
)
from .lifetime.exits import Exit as Exit, ExitFlag as ExitFlag, read_exits as read_exits
from .lifetime.settings import bound_hazards as bound_hazards, hazard_sample as hazard_sample
from .means import (
    Codes as Codes,
    Level as Level,
    Values as Values,
    level_of as level_of,
    levels_by as levels_by,
    levels_from as levels_from,
    looks_undersampled as looks_undersampled,
    rate_interval as rate_interval,
    values_in as values_in,
)
from .outcomes import (
    DefaultFlag as DefaultFlag,
    LossSpec as LossSpec,
    Outcome as Outcome,
    RealisedExposure as RealisedExposure,
    RealisedFactor as RealisedFactor,
    RealisedLoss as RealisedLoss,
    check_unit as check_unit,
    names_a_recovery as names_a_recovery,
    outcome_of as outcome_of,
    unit_doubt as unit_doubt,
)
from .recording import provenance as provenance, with_provenance as with_provenance
from .rows import (
    ACTUAL as ACTUAL,
    CLUSTER as CLUSTER,
    WEIGHT as WEIGHT,
    Measure as Measure,
    SampleRows as SampleRows,
    codes_of as codes_of,
    column_of as column_of,
    one_group as one_group,
    optional_column_of as optional_column_of,
    weights_of as weights_of,
)
from .settings import (
    NO_COLUMN as NO_COLUMN,
    AnySampleSpec as AnySampleSpec,
    PdSampleSpec as PdSampleSpec,
    Sample as Sample,
    SampleSpec as SampleSpec,
    WeightSpec as WeightSpec,
    weight_column as weight_column,
)
from .summary import (
    NumberSummary as NumberSummary,
    Observations as Observations,
    SampleSummary as SampleSummary,
    summarise as summarise,
    summarise_numbers as summarise_numbers,
)
from .window import DEFAULT_DATE as DEFAULT_DATE, waits_to_default as waits_to_default
