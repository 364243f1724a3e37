"""Building and inspecting modelling tables."""
