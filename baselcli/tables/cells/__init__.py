"""The meaning of cells: how stored values become numbers, levels, dates and periods.

Tasks read cells through `chunk`, which calls `parsing` and `labels`. `numbers`, `dates` and `periods` know the written
forms, `stored_types` handles typed cells, and `events` decides which labels mean default. `column_types` scans a column
for its kind, `conventions` holds what the scans found, and `distinct` lets a repeated cell be read once.
"""
