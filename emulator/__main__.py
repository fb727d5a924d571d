"""`python -m emulator`, which is the same as `panelemu`."""

import os
import sys

# -m puts the working folder first on the path, where a stranger's struct.py would be imported.
# Even pathlib could come from there, so it is not used here.
_HOME = os.path.dirname(os.path.dirname(__file__))  # noqa: PTH120
if not sys.flags.safe_path and sys.path[0] == os.getcwd() != _HOME:  # noqa: PTH109
    del sys.path[0]

from emulator._cli.main import main  # noqa: E402

main()
