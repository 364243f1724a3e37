"""Estimators, which find the coefficients of given columns of a design matrix, and test them.

`estimator` says what every estimator offers. There are three kinds: `least_squares`, `maximum_likelihood` and the
logits in `penalised`. `sandwich` has the Wald and score tests, and the robust standard errors, which they share.
"""
