"""Rating scales, transition matrices, and the PD curves that follow from a matrix."""
