"""`simulate history`: a book of loans whose true risk is known, on which every other command can be tried.

`job` runs the command, and `economy` draws the regional economy. `mortgages` and `cards` simulate the two products, and
`servicer` simulates mortgages as a servicer records them. `accounts` has what all three share, and `mortgage_model`
has the true model of both books of mortgages.
"""
