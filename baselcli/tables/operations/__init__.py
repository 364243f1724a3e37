"""The operations on tables that jobs share. Each works in bounded memory.

`totals`, `segments` and `quantiles` summarise rows. `shuffle` deals rows into buckets, on which `grouping` and
`joining` build, and `row_values` brings a bucket's results back to the table's order. `working_table` computes a few
columns once for many passes.
"""
