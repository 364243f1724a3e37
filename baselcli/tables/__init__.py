"""Tables of any size: opening them, running tasks over their rows, and writing them.

A table is a list of partitions, and a statistic is a sum over them. Start with `table.Table`, and with
`cells.chunk.Chunk`, which is what a task receives.

`inputs` opens a table under the flags of `reading`, and `formats` reads each kind of file. `cells` turns text into
numbers, dates and levels. `storage` and `column_scanner` are the two parts of a Table that hold its partitions and what
is known of its columns. `operations` sums, groups and joins; `expressions` runs a user's SQL; `writing` writes outputs;
and `execution` runs the work on threads or on a cluster.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
