"""From statistical tests to traffic lights, findings and a verdict.

`lights` has the thresholds. `level` judges whether a prediction is high enough, over one year or several `years`, and
`downturn` whether a downturn estimate is. `ranking` judges an AUC, and `inversions` the order of grades or pools.
`segments` judges each segment and period. `findings` combines the findings into a verdict, and `result` is the base of
every result that has one. docs/methods.md states the rules, and how often they err.
"""
