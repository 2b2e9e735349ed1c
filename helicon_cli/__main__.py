"""The `helicon` process: what must be set before anything is imported, and how it ends."""

import gc
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

from .errors import HeliconError, check_system

_ENDING_NAMES = "INT TERM HUP QUIT ABRT USR1 USR2 XCPU ALRM VTALRM PROF SYS TRAP EMT POLL PWR STKFLT"
_ENDING_SIGNALS = [
    *(getattr(signal, f"SIG{name}") for name in _ENDING_NAMES.split() if hasattr(signal, f"SIG{name}")),
    *range(getattr(signal, "SIGRTMIN", 1), getattr(signal, "SIGRTMAX", 0) + 1),
]
"""The signals that end a process and can be caught.

Python cannot go on after a processor's fault, so those are left out.
"""


class _Signalled(BaseException):
    """Unwinds the stack, which removes temporary files."""


def main() -> NoReturn:
    try:
        check_system()
    except HeliconError as error:
        sys.exit(f"helicon: {error}")
    # Importing NumPy would start a BLAS thread for each core. They do nothing for us, and keep a batch from forking.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    received: list[int] = []

    def unwind(number: int, frame: FrameType | None) -> None:
        received.append(number)
        if len(received) == 1:  # a second signal must not interrupt the cleaning up
            raise _Signalled

    # Signals that were ignored, as under nohup, stay so. During imports there is nothing to clean up.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    caught = [number for number in _ENDING_SIGNALS if signal.getsignal(number) is signal.SIG_DFL]
    gc.set_threshold(500_000)  # imports make many objects and no garbage
    from .cli.main import run

    try:
        for number in caught:
            signal.signal(number, unwind)
        status = run()
        for number in caught:
            signal.signal(number, signal.SIG_DFL)
    except BaseException:
        if not received:
            raise
    if received or status == 128 + signal.SIGPIPE:
        from .traces.output import remove_temporaries

        remove_temporaries()
        # Dying by the signal itself tells a shell or make to stop too.
        fatal = received[0] if received else signal.SIGPIPE
        signal.signal(fatal, signal.SIG_DFL)
        os.kill(os.getpid(), fatal)
        status = 128 + fatal
    if "atexit" not in sys.modules:  # nothing has asked to run at the end, and `run` has flushed the streams
        os._exit(status)
    gc.freeze()  # spares the exit a last walk through every object
    sys.exit(status)


if __name__ == "__main__":
    main()
