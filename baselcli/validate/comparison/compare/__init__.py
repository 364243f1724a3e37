"""`validate compare`: a champion model against challengers, on the same rows.

Start at `validation`. `paired_tests` compares two models' losses row by row, `winner` has the rule that decides, and
`result` shows the figures.
"""
