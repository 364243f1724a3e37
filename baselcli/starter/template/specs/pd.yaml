# The PD model (Steps 6 to 8). Without `features`, every column but identifiers and dates is a candidate.
target: default
features: [fico, ltv, dti, occupancy, age, balance, dpd, unemployment]
select: stepwise
sign: {fico: "-", ltv: "+", dti: "+", dpd: "+", unemployment: "+"}
wrong_sign: remove
# bin: true       # A scorecard on weights of evidence instead.
