"""`exactq` and `python -m exactq`: hands the process over to the compiled command."""

import os
import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    # Python ignores these, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    # Not beside this file, which an editable install leaves among the sources.
    from exactq._core import __file__ as module

    command = os.path.join(os.path.dirname(module), "bin", "exactq")
    os.execv(command, [command, *sys.argv[1:]])


if __name__ == "__main__":
    main()
