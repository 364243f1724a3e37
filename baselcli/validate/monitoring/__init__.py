"""Following a model through time.

`stability` compares the populations of two dates, `migration` counts the moves between grades, and `walk_forward`
refits a model period by period.
"""
