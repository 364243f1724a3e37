"""`fit-lgd`: a model of the loss given default, by one of several methods. `fit-ead` uses the same methods.

`methods` has every method, and is the one place in this package to change for a new one. `problem` has what a method is
given and what it returns. `cross_validation` tries the methods on holdouts. `spec` has the command's options, `fitting`
its steps, and `result` its figures and how they are shown.
"""
