from .fit_result import (
    PooledCoefficient as PooledCoefficient,
    StressFitResult as StressFitResult,
    coefficient_grid as coefficient_grid,
    fit_chart as fit_chart,
)
from .forecast_result import ForecastResult as ForecastResult
from .inference import weakness as weakness
from .loans_result import StressLoansResult as StressLoansResult
from .projection import (
    Projection as Projection,
    from_link as from_link,
    long_run_factor as long_run_factor,
    to_link as to_link,
)
from .rate_checks import mean_ratio as mean_ratio, mean_warning as mean_warning
from .reverse_result import ReverseResult as ReverseResult
from .shock_result import ShockResult as ShockResult
