"""`prep ccf`: a sample of realised credit conversion factors (CCFs), from the history of cards or credit lines.

`job` runs the command with the options of `spec`. `exposures` finds what was drawn before each default and at it,
`factors` summarises the realised factors, and `result` shows them. The formulas are in `baselcli.formulas.conversion`.
"""
