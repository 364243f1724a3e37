from .exposure import Exposure as Exposure, ExposureSpec as ExposureSpec
from .score import open_models as open_models
from .score_result import ScoreResult as ScoreResult
