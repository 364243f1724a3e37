from .grade_names import (
    DEFAULT_WORDS as DEFAULT_WORDS,
    UNRATED_WORDS as UNRATED_WORDS,
    best_first as best_first,
    grade_key as grade_key,
    is_agency_scale as is_agency_scale,
)
from .pd_curves import UNNAMED_SCENARIO as UNNAMED_SCENARIO, ShiftSpec as ShiftSpec, matrix_curves as matrix_curves
from .published_matrix import read_matrix as read_matrix
from .scale import MAX_GRADES as MAX_GRADES, RatingScale as RatingScale, ScaleSpec as ScaleSpec
from .transition_matrix import TransitionMatrix as TransitionMatrix
