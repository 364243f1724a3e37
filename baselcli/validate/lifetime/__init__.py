"""`validate lifetime`: a lifetime model's defaults and curves against what happened.

Start at `validation`. `columns` computes the hazards and groups of each loan-period, and `result` shows the figures.
"""
