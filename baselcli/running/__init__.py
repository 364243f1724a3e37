"""What a command is, and how it runs, whether from the shell or from Python.

`catalogue` lists the commands, `command` opens one's inputs and calls its job, and `writing` writes its outputs.
`options` and `outputs` declare and check the options. `functions` and `stubs` make the Python API.
"""
