"""`stress fit`: a pooled regression of a rate on macroeconomic drivers, with a dummy for each section.

`job` runs the steps. `spec` has the options, and `drivers` turns them into the regression's columns. `estimation` fits
the model. `inference` allows for shocks that the sections share, `significance` judges each coefficient, and
`back_test` forecasts periods that were left out.
"""
