"""The tests that LGD and EAD share, as both predict a continuous figure.

`means` back-tests the mean prediction, overall and by bucket. `ranking` measures the order of the predictions with the
generalised AUC and related figures. `checks` turns both into findings, and `result` has their tables and charts.
"""
