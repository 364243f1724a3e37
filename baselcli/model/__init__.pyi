from .credit_line import (
    LINE as LINE,
    Amounts as Amounts,
    CreditLine as CreditLine,
    CreditLineSpec as CreditLineSpec,
    EadFactor as EadFactor,
)
from .cutoffs import PdCutoff as PdCutoff, cutoff_blocks as cutoff_blocks, points_of_pd as points_of_pd
from .hazard import HazardModel as HazardModel
from .points import (
    adverse_reasons as adverse_reasons,
    bin_points as bin_points,
    calibration_points as calibration_points,
    check_card_options as check_card_options,
    has_reasons as has_reasons,
    points as points,
    points_at as points_at,
    scale_of as scale_of,
    with_loss_ranks as with_loss_ranks,
)
from .prediction import (
    HELD as HELD,
    as_seen_by as as_seen_by,
    conservative as conservative,
    drawdown as drawdown,
    grade_positions as grade_positions,
    held_at as held_at,
    log_odds as log_odds,
    predict as predict,
    predicted_columns as predicted_columns,
    uncalibrated as uncalibrated,
)
from .ranges import count_far_outside as count_far_outside, range_warnings as range_warnings
from .schema import (
    FORMAT as FORMAT,
    Calibration as Calibration,
    EadModel as EadModel,
    Grade as Grade,
    LgdMethod as LgdMethod,
    LgdModel as LgdModel,
    Limit as Limit,
    Model as Model,
    ModelFile as ModelFile,
    PdModel as PdModel,
    Scorecard as Scorecard,
)
from .storage import (
    ModelSource as ModelSource,
    StoredModel as StoredModel,
    bound as bound,
    calibration_records as calibration_records,
    inherit_missing_codes as inherit_missing_codes,
    load_model as load_model,
    missing_codes as missing_codes,
    model_content as model_content,
    model_text as model_text,
    model_types as model_types,
    non_default_share as non_default_share,
    open_model as open_model,
    open_model_file as open_model_file,
    recorded as recorded,
    recorded_figure as recorded_figure,
    recorded_value as recorded_value,
    save_model as save_model,
    source_name as source_name,
)
from .stress_schema import Basis as Basis, Driver as Driver, Link as Link, StressModel as StressModel
from .terms import (
    CLIPPED as CLIPPED,
    IMPUTED as IMPUTED,
    AnyTerm as AnyTerm,
    Audit as Audit,
    Band as Band,
    BandTerm as BandTerm,
    Factor as Factor,
    LevelTerm as LevelTerm,
    NumericTerm as NumericTerm,
    Predictor as Predictor,
    Rows as Rows,
    audit_notices as audit_notices,
    band_edges as band_edges,
    exact as exact,
    term_needs as term_needs,
)
