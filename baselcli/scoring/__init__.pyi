from .exposure import Exposure as Exposure, ExposureSpec as ExposureSpec
from .result import ScoreResult as ScoreResult
from .score import open_models as open_models
