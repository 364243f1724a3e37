from .curves.result import LifetimeCurvesResult as LifetimeCurvesResult
from .matrix.result import LifetimeMatrixResult as LifetimeMatrixResult
