"""Array numerics: no files, no tables, no printing."""
