# From the regression to a rating system.
grades: 8         # Or give your own scale, as master_scale: FILE.csv
pd_floor: 0.05%
# margin: 5%      # A margin of conservatism on every PD.
# mean_pd: 2%     # Move the mean to a long-run default rate, if the sample spans no full cycle.
