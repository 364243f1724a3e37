"""The steps that the validations of PD, LGD and EAD have in common.

`scoring` opens the model and puts its predictions beside the outcomes, from the `columns` that a validation asks for
and the `periods` of a date. `years` sums a dated sample by year. `checks` runs a kind's checks on the whole sample and
on each segment and period, and reaches the verdict. `result` and `charts` have the shared parts of the results, and
`unused_inputs` warns of columns and thresholds that a command has passed over.
"""
