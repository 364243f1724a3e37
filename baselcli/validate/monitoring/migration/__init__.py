"""`validate migration`: the moves between rating grades from one date to the next.

Start at `validation`. `moves` matches the accounts and counts their moves, `scale` puts the grades in order, and
`result` shows the figures.
"""
