from .fit.result import (
    PooledCoefficient as PooledCoefficient,
    StressFitResult as StressFitResult,
    coefficient_grid as coefficient_grid,
    fit_chart as fit_chart,
)
from .fit.significance import weakness_reason as weakness_reason
from .forecast.result import ForecastResult as ForecastResult
from .forecast.reverse_result import ReverseResult as ReverseResult
from .links import from_link as from_link, to_link as to_link
from .loans.result import StressLoansResult as StressLoansResult
from .projection import StressProjection as StressProjection, long_run_factor as long_run_factor
from .rate_checks import (
    mean_bias_warnings as mean_bias_warnings,
    mean_ratio as mean_ratio,
)
from .shock.result import ShockResult as ShockResult
