"""The forestep command, run with the engine and the Node of this package."""

import os
import subprocess
import sys

from ._engine import find_command


def main() -> None:
    command = [*find_command(), *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
