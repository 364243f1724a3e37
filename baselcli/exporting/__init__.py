"""Implementation code: a model as SQL, SAS, PMML, Python or an Excel calculator.

`translation/` turns a model into steps of arithmetic, once for all languages, and `languages/` writes those steps in
each language. `proof_rows` makes the test rows with which a bank proves its deployment. `export` joins the three.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
