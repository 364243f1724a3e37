# The LGD model (Steps 2 to 7). Its features must be known for loans that have not defaulted.
target: lgd
features: [ltv, occupancy, fico, age, unemployment]
method: best      # Cross-validates all seven methods; name one to fix it.
sign: {ltv: "+"}
