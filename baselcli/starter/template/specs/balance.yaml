# The average balance. Mortgages only amortise, so it mostly follows its own past.
section: region
period: period
target: average_balance
features: [average_balance_lag1, unemployment_lag1]
