"""The macroeconomic scenarios of an allowance.

`weights` has their probabilities. `paths` reads and checks what each scenario does to the models' drivers. `drivers`
then gives each driver's value in each month: along its path, and then back to its long-run value. `direction` checks
that an adverse scenario raises the allowance.
"""
