"""The `rapel` command, which is a program that lies beside the library."""

import os
import signal
import sys
from pathlib import Path

from ._library import PATH


def main() -> None:
    program = Path(PATH).with_name("rapel")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and that is inherited
    try:
        os.execv(program, ["rapel", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"rapel: {program} cannot be run: {error.strerror}")


if __name__ == "__main__":
    main()
