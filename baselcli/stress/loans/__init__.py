"""`stress loans`: a loan file taken through a shock or a scenario, to expected loss, grades, RWA and capital.

`job` runs the steps, and `spec` has the options. `projection` takes each chunk of loans through the periods: `scoring`
scores it in each of them, and `survival` keeps count of what has defaulted. `summary` turns the sums into figures,
`capital` has the capital path, and `saturation` finds the loans that are stressed past where a model responds.
"""
