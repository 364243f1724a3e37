"""From the columns of a table to the features of a regression.

`column_names` matches the spec's names to the table, and `candidates` decides which columns may be features. `building`
then makes the features, through `numeric` and `categorical`, and `encoding` says what a feature is. `small_groups`
tests whether a rare category or a small bin differs enough from the other rows to be kept apart.
`suspect_numbers` finds codes among the quantities, and `feature_notices` holds what there is to say about each feature.
"""
