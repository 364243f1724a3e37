"""The internal ratings-based (IRB) approach, applied to a loan file.

`spec` has the options. `calculator` reads the loans' details and passes them to `baselcli.formulas.irb`. `notices`
tells the user what was assumed on the way, and which inputs look wrong.
"""
