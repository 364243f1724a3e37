"""Implementation code: a model as SQL, SAS, Python or an Excel calculator."""
