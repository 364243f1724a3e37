"""From statistical tests to traffic lights, findings and a verdict.

`lights` has the thresholds. `level` judges whether a prediction is high enough, `ranking` judges an AUC, and `segments`
judges both within each segment. `findings` combines the findings into a verdict, and `result` is the base of every
result that has one. docs/methods.md states the rules, and how often they err.
"""
