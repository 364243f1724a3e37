from .conversion import conversion_factor as conversion_factor
from .ecl import (
    discount_factors as discount_factors,
    expected_credit_loss as expected_credit_loss,
    marginal_pds as marginal_pds,
)
from .irb import (
    asset_correlation as asset_correlation,
    capital_requirement as capital_requirement,
    ead_floor as ead_floor,
    effective_maturity as effective_maturity,
    lgd_floor as lgd_floor,
    maturity_adjustment as maturity_adjustment,
    pd_floor as pd_floor,
    risk_weight as risk_weight,
)
from .one_factor import default_rate_quantile as default_rate_quantile, most_prudent_pds as most_prudent_pds
from .pd_tests import (
    binomial_test as binomial_test,
    hosmer_lemeshow_test as hosmer_lemeshow_test,
    jeffreys_test as jeffreys_test,
)
from .ranking import auc as auc, ks_statistic as ks_statistic
from .repayment import scheduled_balances as scheduled_balances
from .staging import has_sicr as has_sicr, ifrs9_stage as ifrs9_stage
