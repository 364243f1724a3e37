"""`prep profile`: a look at the data, which is step 5 of Morrison's checklist.

`job` runs the command with the options of `spec`. `numbers` describes each column of numbers, and `levels` each column
of categories or dates. `association` measures how columns go together. `result` has the figures and shows them.
"""
