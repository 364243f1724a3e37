"""`validate pd`: how well PDs rank defaults, and whether they are high enough.

Start at `validation`. `defaulted` leaves out the loans that are in default already. `calibration` tests the level of
the PDs, overall and in the grades that `grading` finds.
`ranking` makes the bucket table, AUC and K-S from the exact sums of `discrimination`, which works through
`score_ranges`. `delong` gives the variance of an AUC, and `development` tests for a decline since development.
`cutoffs` shows what a cut-off on the PD would do. `result`, `records`, `charts` and `notices` present the findings.
"""
