"""`prep cohort`: a PD sample, of the accounts that are not in default at a date, with a flag for a later default.

`job` runs the command with the options of `spec`, and checks that the history covers each performance window.
`members` finds each cohort's accounts and their outcomes, and `result` shows the counts.
"""
