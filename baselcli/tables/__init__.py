"""Reading and writing tables as partitions, and mapping work over them."""
