# The recession of Morrison's Step 7. A start of 1 is the first quarter after the history.
name: Major recession
horizon: 12
# base: {ltv: trend}        # In the base case a driver holds its last value, unless it is set to trend.
changes:
  - {column: unemployment, shock: +35%, start: 1, ramp: 3, duration: 7, recovery: 4}
  - {column: income, shock: -15%, start: 1, ramp: 3, duration: 7, recovery: 4}
  - {column: prime_rate, shock: +12%, start: 1, ramp: 2, duration: 7, recovery: 4}
mitigation:                 # The bank's own variables: a higher FICO cutoff, and lower LTV limits in two regions.
  - {column: fico, shock: +8, start: 2, ramp: 6}
  - {column: ltv, shock: -4%, start: 2, ramp: 6, sections: [R01, R02]}
