"""CSV and other delimited text files.

`source` opens a file and cuts it into the byte ranges of `partition`. It uses `decoding` for the encoding, `layout` for
the separator and the header, and `footer` and `subtotals` for lines that are not data. `column_cache` saves parsing the
same column again.
"""
