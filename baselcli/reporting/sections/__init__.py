"""The sections of a report, other than the validation and the features.

`definitions.py`, `development.py`, `applied_model.py` and `calibration.py` come from the model file alone, whose record
`model_record.py` reads. `stability.py` and `further_evidence.py` run other commands. `author_notes.py` has the author's
own text, and `reproduction.py` and `glossary.py` end the report.
"""
