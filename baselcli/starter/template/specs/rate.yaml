# The default rate by region and quarter (stress Steps 2 to 5).
section: region
period: period
target: default_rate
features: [unemployment_lag1, income_lag1, prime_rate_lag1, fico, ltv]
link: logit       # The paper's is identity; this one keeps the rate above 0.
sign: {unemployment: "+", income: "-", prime_rate: "+", fico: "-", ltv: "+"}
back_test: 4
