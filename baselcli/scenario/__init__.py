"""Macroeconomic data and scenarios.

To read a scenario, start at `reader`. It joins a scenario file (`scenario_file`, `shocks`) and a supervisor's or a
provider's tables (`scenario_table`, `workbooks`, `table_paths`) into each driver's path (`driver_paths`).
It dates them with `reporting_date`, and checks them with `ranges`.

For history, `panel` holds columns by section and period, `series` reads macroeconomic series, `alignment` brings them
to a panel's sections and periods, and `trends` draws them. A section is a region or a segment of the portfolio.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
