"""The command line: one thin module for each command, which declares its flags and prints.

A function's parameters declare the flags to typer. Their values go by name, as `context.params`,
to the command's options model in `_commands`. A test keeps the names, defaults, ranges and choices
of the two the same. Each function imports its command only when it runs, to keep `--help` quick.
"""
