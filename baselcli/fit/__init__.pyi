from .ead.result import FitEadResult as FitEadResult, RankedEad as RankedEad, ead_ranking_grid as ead_ranking_grid
from .estimation.maximum_likelihood import MaximumLikelihood as MaximumLikelihood
from .features.encoding import Feature as Feature
from .lgd.fitting import estimate_lgd as estimate_lgd, holdout_ranking as holdout_ranking
from .lgd.methods import LGD_METHODS as LGD_METHODS
from .lgd.result import FitLgdResult as FitLgdResult, RankedLgd as RankedLgd, lgd_ranking_grid as lgd_ranking_grid
from .lgd.spec import FitLgdSpec as FitLgdSpec
from .lifetime.result import LifetimeFitResult as LifetimeFitResult
from .matrix.design import DesignMatrix as DesignMatrix
from .pd.fitting import estimate_pd as estimate_pd
from .pd.result import FitPdResult as FitPdResult, selection_tests as selection_tests
from .pd.spec import FitPdSpec as FitPdSpec
from .regression.coefficients import Coefficient as Coefficient
from .regression.selection import SelectionStep as SelectionStep
from .result import FitResult as FitResult, regression_grids as regression_grids
from .scorecard.binning import information_values as information_values
from .spec import Signs as Signs
