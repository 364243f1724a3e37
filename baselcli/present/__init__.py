"""Drawing a result's description: in the terminal, as charts, as HTML and as a workbook.

`charts` draws picture files with matplotlib, and `svg` draws the charts of a page. Both take their look from
`chart_style`.
"""
