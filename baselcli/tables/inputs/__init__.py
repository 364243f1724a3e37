"""From what a user names to an open table.

`opening` is the entry. `file_search` lists the files of a folder or a pattern, `file_opener` opens each in its format,
and `yaml_source` reads a YAML file that stands for a table. `named_columns` applies and checks the flags that name
columns, and `fingerprint` computes the digest that a model records of its data.
"""
