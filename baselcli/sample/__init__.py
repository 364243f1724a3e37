"""A development or validation sample: its outcomes, weights and clusters, and sums over its rows."""
