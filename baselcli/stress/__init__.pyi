from .fit.inference import weakness as weakness
from .fit.result import (
    PooledCoefficient as PooledCoefficient,
    StressFitResult as StressFitResult,
    coefficient_grid as coefficient_grid,
    fit_chart as fit_chart,
)
from .forecast.result import ForecastResult as ForecastResult
from .forecast.reverse_result import ReverseResult as ReverseResult
from .loans.result import StressLoansResult as StressLoansResult
from .projection import (
    Projection as Projection,
    from_link as from_link,
    long_run_factor as long_run_factor,
    to_link as to_link,
)
from .rate_checks import mean_ratio as mean_ratio, mean_warning as mean_warning
from .shock.result import ShockResult as ShockResult
