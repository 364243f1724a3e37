"""`fit-ead`: a model of the exposure at default of credit lines.

It fits a credit conversion factor (CCF), a limit factor, or a switch between them, by the methods of `fit-lgd`.
`factors` fits those, and `amounts` measures a model in money. `spec` has the command's options, `fitting` its steps,
and `result` its figures and how they are shown.
"""
