"""Each job beside its peer, on the same data. Run with `make bench`."""
