"""`validate diff`: change control for model files.

Start at `validation`. `changes` lists the settings that differ, `impact` measures their effect on a table of loans, and
`result` shows both.
"""
