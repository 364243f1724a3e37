"""`stress loans`: a loan file taken through a shock or a scenario, to expected loss, grades, RWA and capital.

`job` runs the steps. `projection` takes each chunk of loans through the periods, and `scoring` scores it in each of
them. `summary` turns the sums into figures, `capital` has the capital path, and `saturation` finds the loans that the
stress takes to where a model stops responding.
"""
