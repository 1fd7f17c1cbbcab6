"""The forestep command, run with the engine and the Node of this package."""

import os
import signal
import subprocess
import sys

from ._process import find_command


def main() -> None:
    command = [*find_command(), *sys.argv[1:]]
    if os.name == "nt":
        # The command gets the console's Ctrl-C too, and stops cleanly. Python would kill it, and leave its lock.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
