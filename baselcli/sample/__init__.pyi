from .codes import category_warnings as category_warnings, code_warning as code_warning
from .columns import (
    ACTUAL as ACTUAL,
    CLUSTER as CLUSTER,
    WEIGHT as WEIGHT,
    GroupsOfRows as GroupsOfRows,
    ValuesOfRows as ValuesOfRows,
    codes_of as codes_of,
    column_of as column_of,
    one_group as one_group,
    optional_column_of as optional_column_of,
    values_in as values_in,
    weights_of as weights_of,
)
from .lifetime.curves import (
    MAX_AGE as MAX_AGE,
    ROUND_MONTHS as ROUND_MONTHS,
    ComparedCurve as ComparedCurve,
    sums_by_age as sums_by_age,
)
from .lifetime.exits import Exit as Exit, ExitFlag as ExitFlag, read_exits as read_exits
from .lifetime.loan_periods import (
    LoanHistories as LoanHistories,
    LoanPeriodKeys as LoanPeriodKeys,
    check_loan_periods as check_loan_periods,
)
from .lifetime.settings import bind_hazards_to_table as bind_hazards_to_table, hazard_sample as hazard_sample
from .means import (
    MeanComparison as MeanComparison,
    compare_means as compare_means,
    compare_means_by as compare_means_by,
    compare_summed_means as compare_summed_means,
    default_rate_interval as default_rate_interval,
    looks_undersampled as looks_undersampled,
)
from .options import (
    NO_COLUMN as NO_COLUMN,
    AnySampleSpec as AnySampleSpec,
    LossSpec as LossSpec,
    PdSampleSpec as PdSampleSpec,
    SampleSpec as SampleSpec,
    WeightSpec as WeightSpec,
)
from .outcomes import (
    DefaultFlag as DefaultFlag,
    Outcome as Outcome,
    RealisedExposure as RealisedExposure,
    RealisedFactor as RealisedFactor,
    RealisedLoss as RealisedLoss,
    names_a_recovery as names_a_recovery,
    outcome_of as outcome_of,
)
from .recording import provenance_record as provenance_record, with_provenance as with_provenance
from .rows import Measure as Measure, SampleRows as SampleRows
from .settings import Sample as Sample, weight_column as weight_column
from .summary import (
    NumberSummary as NumberSummary,
    Observations as Observations,
    SampleSummary as SampleSummary,
    summarise as summarise,
    summarise_numbers as summarise_numbers,
)
from .units import check_unit as check_unit, unit_problem as unit_problem
from .window import DEFAULT_DATE as DEFAULT_DATE, times_to_default as times_to_default
