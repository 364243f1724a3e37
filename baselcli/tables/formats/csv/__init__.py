"""CSV and other delimited text files.

`source` opens a file and cuts it into the byte ranges of `partition`. It uses `decoding` for the encoding, `delimiter`
and `layout` for the separator and the header, and `footer` and `subtotals` for lines that are not data, which
`column_sums` confirms. `records` splits text with the csv module, and `column_cache` saves parsing a column twice.
"""
