"""Writing tables as CSV, Parquet and workbooks, each of which appears whole or not at all.

A job writes to a `sink`, which uses `csv_text` and `workbook` for the bytes and `staging` to put the file in place.
`carried_columns` decides the types in which an input's columns go out, `one_pass` writes them while reading the input
only once, and `added_columns` appends a job's own columns.
"""
