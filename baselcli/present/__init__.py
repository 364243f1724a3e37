"""Rendering a result's description: in the terminal, as charts, as HTML and as a workbook."""
