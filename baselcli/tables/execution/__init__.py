"""Running work over partitions.

`runtime` is what one run of a command owns. It maps tasks through an `executor`, on threads or on a Dask `cluster`, and
`passes` is the task that reads one partition. `machine` finds the cores and the memory, and `spill_store` keeps rows
between tasks.
"""
