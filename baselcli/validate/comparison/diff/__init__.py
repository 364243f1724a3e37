"""`validate diff`: change control for model files.

Start at `validation`. `changes` lists the settings that differ, and `impact` measures their effect on a table of loans,
with the `loss_factors` that are not compared. `result` shows both.
"""
