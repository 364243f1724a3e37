"""`prep panel`: account history rolled up to one row for each section (a region or segment) and period.

`job` runs the command with the options of `spec`, and turns sums into rates. `at_risk` decides which rows are at risk
or count as defaults, and with what balance. `roll_up` adds them up by section and period.
"""
