"""The internal ratings-based (IRB) approach, applied to a loan file.

`spec` has the options, and `scope` says which of them the rules read for a given book. `calculator` reads the loans'
details and passes them to `baselcli.formulas.irb`. `notices` tells the user what was assumed on the way, and which
inputs look wrong.
"""
