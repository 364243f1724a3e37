"""A user's SQL, as in --where and --derive.

`syntax` checks an expression and finds its columns, `sql_columns` reads each column in the form that the expression
needs, and `engine` runs DuckDB. `conditions` puts these together, and `selection` makes a table of the rows that meet
some conditions.
"""
