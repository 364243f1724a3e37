from .calibrate_result import CalibrateResult as CalibrateResult, CalibrationFigures as CalibrationFigures
from .ead_result import EadCalibrationFigures as EadCalibrationFigures
