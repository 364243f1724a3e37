"""`simulate lgd` and `simulate study`: Kimura and Rezende's simulated LGD portfolios, and their comparison of models.

`mixture` is the distribution of the LGD, `variables` those of the explanatory variables, and `paper` holds the paper's
settings. `joining` ties the variables to the LGDs, and `portfolio` puts these steps together. `job` and `result` are
`simulate lgd`; `study` and `study_result` are `simulate study`.
"""
