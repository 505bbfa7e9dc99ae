"""The hsiclean command, for the console script and for python -m hsiclean."""
import os
import signal
import subprocess
import sys

from . import _program


def main() -> None:
    try:
        command = [_program.find(), *sys.argv[1:]]
    except FileNotFoundError as error:
        sys.exit(f"hsiclean: {error}")
    if os.name == "posix":
        for ignored in signal.SIGPIPE, signal.SIGXFSZ:  # by Python, and the program would inherit that
            signal.signal(ignored, signal.SIG_DFL)
        os.execv(command[0], command)
    # On Windows exec returns to the shell at once. Ctrl-C reaches the program too, which needs time to clean up.
    signal.signal(signal.SIGINT, lambda _number, _frame: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
