"""`validate lgd`: the errors, the level and the ranking of predicted LGDs.

Start at `validation`. `accuracy` has the prediction errors, by row and by exposure, and `result` shows the figures.
"""
