from .audit import (
    Audit as Audit,
    AuditedRows as AuditedRows,
    audit_notices as audit_notices,
    row_counts as row_counts,
    with_constant_columns as with_constant_columns,
)
from .binding import (
    bind_to_table as bind_to_table,
    inherit_missing_codes as inherit_missing_codes,
    missing_column_error as missing_column_error,
)
from .credit_line import (
    LINE as LINE,
    CreditLine as CreditLine,
    CreditLineAmounts as CreditLineAmounts,
    CreditLineSpec as CreditLineSpec,
    EadFactor as EadFactor,
)
from .estimates import (
    BestEstimate as BestEstimate,
    RegulatoryEstimate as RegulatoryEstimate,
    best_estimate_columns as best_estimate_columns,
)
from .kinds.base import PREDICTION_CAPPED as PREDICTION_CAPPED, Model as Model
from .kinds.by_name import MODEL_TYPES as MODEL_TYPES, StoredModel as StoredModel, model_types as model_types
from .kinds.calibration import Calibration as Calibration
from .kinds.ead import EadModel as EadModel
from .kinds.fraction import CensoringLimit as CensoringLimit, FractionModel as FractionModel, LgdMethod as LgdMethod
from .kinds.hazard import HazardModel as HazardModel
from .kinds.lgd import DOWNTURN_LGD as DOWNTURN_LGD, LgdModel as LgdModel
from .kinds.pd import (
    MAX_DEFAULT_LOG_ODDS as MAX_DEFAULT_LOG_ODDS,
    MAX_PD_WITH_MARGIN as MAX_PD_WITH_MARGIN,
    Grade as Grade,
    PdModel as PdModel,
    conservative_pd as conservative_pd,
)
from .kinds.stress import (
    RateBasis as RateBasis,
    StressDriver as StressDriver,
    StressLink as StressLink,
    StressModel as StressModel,
)
from .model_file import FORMAT as FORMAT, ModelFile as ModelFile, hundred_percent as hundred_percent
from .opening import (
    ModelSource as ModelSource,
    open_model as open_model,
    open_model_file as open_model_file,
    source_name as source_name,
)
from .provenance import (
    calibration_records as calibration_records,
    fit_command as fit_command,
    missing_codes as missing_codes,
    non_default_share as non_default_share,
    recorded_figure as recorded_figure,
    recorded_section as recorded_section,
    recorded_value as recorded_value,
)
from .scorecard.cutoffs import PdCutoff as PdCutoff, cutoff_blocks as cutoff_blocks
from .scorecard.points import (
    account_points as account_points,
    bin_points as bin_points,
    calibration_points as calibration_points,
    points_at as points_at,
    points_of_pd as points_of_pd,
    points_scale as points_scale,
)
from .scorecard.reasons import (
    check_scorecard_options as check_scorecard_options,
    has_reason_codes as has_reason_codes,
    reason_codes as reason_codes,
    scorecard_columns as scorecard_columns,
    with_reason_ranks as with_reason_ranks,
)
from .scorecard.scale import Scorecard as Scorecard
from .storage import (
    load_model as load_model,
    model_content as model_content,
    model_text as model_text,
    save_model as save_model,
)
from .terms import (
    CLIPPED as CLIPPED,
    IMPUTED as IMPUTED,
    AnyTerm as AnyTerm,
    Band as Band,
    BandTerm as BandTerm,
    BinnedTerm as BinnedTerm,
    LevelTerm as LevelTerm,
    NumericInput as NumericInput,
    NumericTerm as NumericTerm,
    Predictor as Predictor,
    band_edges as band_edges,
    exact_text as exact_text,
    term_inputs as term_inputs,
    term_needs as term_needs,
)
