"""What goes into a model's report, and into the index of a folder. `present.html` draws both as pages.

`report.py` puts a report together, in the order of `outline.py`, and `first_page.py` chooses what it opens with.
The folder `kinds` says how each kind of model is described and tested, which gives an `assessment.py`.
`side_by_side.py` sets the development sample beside the validation sample. The folder `features` shows how a model
behaves along each feature, and `sections` has the other sections. `inner_jobs.py` passes on
the messages of the commands that a report runs. `index.py` is the command `index`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
