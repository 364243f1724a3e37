"""Setting one model against another.

`compare` tests which of several models predicts best. `diff` lists what changed between two model files.
"""
