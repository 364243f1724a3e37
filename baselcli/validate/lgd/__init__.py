"""`validate lgd`: the errors, the level and the ranking of predicted LGDs.

Start at `validation`. `accuracy` has the prediction errors, by row and by exposure. `open_workouts` says whether
enough workouts have ended, and `result` shows the figures.
"""
