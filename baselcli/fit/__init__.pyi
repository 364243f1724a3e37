from .design import Design as Design
from .ead_result import FitEadResult as FitEadResult, RankedEad as RankedEad, ead_ranking_grid as ead_ranking_grid
from .encoding import Feature as Feature
from .lgd import METHODS as METHODS, estimate_lgd as estimate_lgd, holdout_ranking as holdout_ranking
from .lgd_result import FitLgdResult as FitLgdResult, Ranked as Ranked, ranking_grid as ranking_grid
from .lifetime.result import LifetimeFitResult as LifetimeFitResult
from .newton import MaximumLikelihood as MaximumLikelihood
from .pd import estimate_pd as estimate_pd
from .pd_result import FitPdResult as FitPdResult, selection_tests as selection_tests
from .regression import Coefficient as Coefficient
from .result import FitResult as FitResult, regression_grids as regression_grids
from .scorecard import bin_columns as bin_columns, information_values as information_values
from .selection import Step as Step
from .spec import FitLgdSpec as FitLgdSpec, FitPdSpec as FitPdSpec, Signs as Signs
