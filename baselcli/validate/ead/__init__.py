"""`validate ead`: back-tests of predicted exposures and credit conversion factors (CCFs).

Start at `validation`. `credit_lines` turns amounts into CCFs and sums them, and `result` shows the figures.
"""
