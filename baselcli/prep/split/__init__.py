"""`prep split`: development and holdout samples.

`job` runs the command with the options of `spec`. `draw` deals the rows out at random, in exact numbers.
`out_of_time` splits them by date, and warns if the development sample sees the holdout's outcomes.
"""
