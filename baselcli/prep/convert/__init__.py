"""`prep convert`: a table in another format, with a join, derived columns and a filter, in one streaming pass.

`job` has the options, checks them against the columns, and reports. `steps` puts the filters and the derived columns
in order, and applies them to each chunk.
"""
