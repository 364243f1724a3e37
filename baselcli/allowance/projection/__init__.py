"""The month-by-month projection of performing loans.

`losses` steps the loans through their months. It takes the exposure and the discounting from `contracts`, and the LGD
from `lgd`. The PDs come from `pd_curves`, which `curve_sources` reads, or from a lifetime model through
`hazard_forecast`. `models` opens the lifetime, LGD and EAD models as best estimates.
"""
