"""What a job returns, and how it is described.

A `Result` is a frozen record of figures, each declared once with `figure`. Its fields are its JSON. Its `describe`
method gives blocks (facts, grids, paragraphs and charts), which the terminal, reports and notebooks all draw.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
