"""A PD model as a scorecard: the `scale` from odds to points, an account's `points` and `reasons`, and `cutoffs`."""
