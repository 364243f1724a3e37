"""The tests that LGD and EAD share, as both predict a continuous figure.

`means` back-tests the mean prediction, overall and by group. `ranking` measures the order of the predictions with the
generalised AUC and related figures. `result` has the tables and charts that show both.
"""
