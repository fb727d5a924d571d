"""The work of each command, written once for the command line, Python and suites.

A command's module has one options model and one function that takes it. The function claims its
outputs, so that none can replace an input, does the work, writes the outputs and returns a result.
It prints nothing: a command with something to show on the way takes a callback.

The caller runs it inside `guarding()`, and first removes the reports of an earlier run. That cannot
be done here, because it must also happen when the options turn out to be wrong.

Callers import a command's module only when it runs, which keeps `--help` quick.
"""
