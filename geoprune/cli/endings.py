"""How a command ends when it does not finish: in one line, and never a traceback of ours."""

import errno
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from geoprune.errors import InputError

_INTERRUPTED, _PIPE_CLOSED, _REFUSED = 130, 141, 2
_DISK_FULL = errno.ENOSPC, errno.EDQUOT, errno.EFBIG


@contextmanager
def plain_endings() -> Iterator[None]:
    """Turn Ctrl+C, bad input, a full disk and a closed pipe into a line and an exit code."""
    try:
        with _interruptible():
            try:
                yield
            finally:
                sys.stdout.flush()
    except InputError as error:
        from geoprune.cli.console import plain

        _end(f"Error: {plain(error)}", _REFUSED)
    except OSError as error:
        if error.errno not in (errno.EPIPE, *_DISK_FULL):
            raise
        # Python would try the same output again as it exits.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:
            sys.exit(_PIPE_CLOSED)
        _end(f"Error: Cannot write {error.filename or 'the output'}: {error.strerror}.", _REFUSED)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Whatever follows Ctrl+C is its doing: libraries turn it into errors of their own."""
    is_pressed = False
    usual_hook, usual_handler = sys.unraisablehook, signal.getsignal(signal.SIGINT)

    def on_press(*_: object) -> None:
        nonlocal is_pressed
        if is_pressed:
            _stop_now()
        is_pressed = True
        raise KeyboardInterrupt

    def on_unraisable(report: Any) -> None:
        # The compiler calls back from C, where an exception is printed and then forgotten.
        if is_pressed:
            _stop_now()
        usual_hook(report)

    is_ours = threading.current_thread() is threading.main_thread()
    if is_ours := is_ours and usual_handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, on_press)
        sys.unraisablehook = on_unraisable
    try:
        yield
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) or is_pressed:
            _end("Interrupted.", _INTERRUPTED)
        raise
    finally:
        if is_ours and not is_pressed:
            signal.signal(signal.SIGINT, usual_handler)
            sys.unraisablehook = usual_hook


def _stop_now() -> NoReturn:
    with suppress(OSError):
        os.write(2, b"Interrupted.\n")
    os._exit(_INTERRUPTED)


def _end(message: str, code: int) -> NoReturn:
    with suppress(OSError):
        print(message, file=sys.stderr)
    sys.exit(code)
