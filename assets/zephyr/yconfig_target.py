"""Opens yconfig as a Kconfig target of Zephyr's build, which can only run Python scripts.

The build passes the top Kconfig file, and sets all the variables. docs/projects.md has the setup.
"""

import os
import sys

try:
    os.execvp("yconfig", ["yconfig", "--dialect", "zephyr", *sys.argv[1:]])
except OSError as error:
    sys.exit(f"cannot run yconfig, which must be on PATH: {error}")
