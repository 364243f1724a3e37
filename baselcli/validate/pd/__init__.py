"""`validate pd`: how well PDs rank defaults, and whether they are high enough.

Start at `validation`. `calibration` tests the level of the PDs, overall and in the grades that `grading` finds.
`ranking` makes the bucket table, AUC and K-S from the exact sums of `discrimination`, which works through
`score_ranges`. `delong` gives the variance of an AUC. `cutoffs` shows what a cut-off on the PD would do, and
`classification` counts the errors at one cut-off. `result` and `charts` show the figures.
"""
