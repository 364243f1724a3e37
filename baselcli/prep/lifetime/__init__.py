"""`prep lifetime`: from monthly history to a row for each loan and month at risk, to spells, or to one month's book.

`job` runs the command with the options of `spec`. `ages` finds each loan's month of origination, `at_risk` finds its
time at risk and how that ended, `writing` builds the output's rows, and `result` shows the counts.
"""
