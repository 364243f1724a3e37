"""File formats: how a file or a frame becomes partitions of Arrow batches.

`partition` says what every format provides, and `signatures` tells a file's format. `csv` and `parquet` are read in
place. `workbooks`, `sas`, `stata` and `compressed` first make a scratch copy, `delta` lists a Delta table's live files,
and `frames` takes pandas frames. `subset` shows only some columns or rows of any of them.
"""
