"""The command line: one module a command, which parses, calls one job and hands over the result."""
