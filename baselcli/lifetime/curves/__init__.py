"""`lifetime curves`: the observed shares of loans that have defaulted and prepaid, by age.

`spells` counts the loans that enter and leave at each age. `job` turns those counts into Aalen-Johansen curves, with
its options in `spec`, and `result` shows them.
"""
