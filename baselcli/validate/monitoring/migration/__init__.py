"""`validate migration`: the moves between rating grades from one date to the next.

Start at `validation`. `moves` matches the accounts and counts their moves, `scale` puts the grades in order with the
help of `label_pds`, and `result` shows the figures.
"""
