from .grade_scale import MOST_GRADES as MOST_GRADES, Matrix as Matrix, Scale as Scale, ScaleSpec as ScaleSpec
from .pd_curves import UNNAMED as UNNAMED, ShiftSpec as ShiftSpec, matrix_curves as matrix_curves
from .published_matrix import read_matrix as read_matrix
from .rating_scales import (
    DEFAULT_WORDS as DEFAULT_WORDS,
    UNRATED_WORDS as UNRATED_WORDS,
    best_first as best_first,
    grade_key as grade_key,
    is_agency_scale as is_agency_scale,
)
