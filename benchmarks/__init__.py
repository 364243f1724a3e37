"""Each job beside its peer, on the same simulated data. Run with `make bench`."""
