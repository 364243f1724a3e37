"""`lifetime movement`: the allowance and the gross balance from one reporting date to the next, by stage.

This is the reconciliation of IFRS 7, 35H and 35I. `job` reads the tables, with its options in `spec`. `attribution`
puts each loan's change to a line of the movement, `checks` reports what looks wrong, and `result` shows the lines.
"""
