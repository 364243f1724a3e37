from .ead.result import EadCalibrationFigures as EadCalibrationFigures
from .result import CalibrateResult as CalibrateResult, CalibrationFigures as CalibrationFigures
