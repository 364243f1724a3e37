"""Rating scales, transition matrices, and the PD curves that follow from a matrix.

`grade_names` tells from their names which grades are better, and which mean a default or no rating. `scale` sorts a
table's labels into those kinds. `transition_matrix` holds the chances of moving between grades, which
`published_matrix` reads from a rating agency's table. `pd_curves` takes powers of a matrix, along a scenario if asked.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
