"""`prep workout`: the realised LGD of each default, from its dated recoveries and costs.

The method is in `formulas`, as functions on plain arrays. `job` runs the command with the options of `spec`:

1. `defaults` and `ledger` read the two tables into buckets of loans. `dates` keeps the precision of their dates.
2. `as_of` finds the date up to which the ledger is complete, unless it is given.
3. `realised_lgd` works out one bucket. It uses `cash_flows` to match each flow to its default and to discount it.
4. `curves` gives the recoveries by months in default, and `projection` what the open workouts will still recover.
5. `checks` reports what looks wrong, and `result` shows the figures.
"""
