"""`lifetime matrix`: a transition matrix, estimated or published, and the PD curves that it implies.

`job` runs the command, with its options in `spec` and its figures in `result`. For a history of grades, `estimation`
finds the scale and the matrix, from the transitions that `grade_history` counts. The matrix itself, and the reading of
a published one, are in `baselcli.ratings`.
"""
