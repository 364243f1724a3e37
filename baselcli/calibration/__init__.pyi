from .ead.result import EadCalibrationFigures as EadCalibrationFigures
from .pd.result import CalibratedGrade as CalibratedGrade
from .result import CalibrateResult as CalibrateResult, CalibrationFigures as CalibrationFigures
