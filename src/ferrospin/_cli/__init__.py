"""The ``ferrospin`` command. Results go to stdout, and everything else to stderr."""

import errno
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import CancelledError

from ferrospin._cli import messages, streams
from ferrospin._errors import NotCoalescedError

_FAILED, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    streams.reserve()
    try:
        with warnings.catch_warnings():
            _run(arguments)
        if sys.stdout is not None:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as error:
        status = _status(error)
        if status is None:
            raise
        messages.say(f"error: {messages.explain(error)}")
        return status
    finally:
        streams.settle(sys.stdout)
        streams.settle(sys.stderr)
    return 0


def _run(arguments: Sequence[str] | None) -> None:
    # Loading NumPy takes long enough for a Ctrl-C to arrive.
    from ferrospin._cli.parser import make_parser

    options = make_parser().parse_args(arguments)
    streams.check(options)
    options.warnings = messages.relay_warnings()
    try:
        options.run(options)
    except NotCoalescedError as error:
        # A second try with a fresh seed would be the redraw that the message warns against.
        raise NotCoalescedError(f"{error} The seed was {options.seed}.") from None


def _status(error: Exception) -> int | None:
    """``None`` for a bug, which keeps its traceback."""
    if type(error).__module__.startswith("distributed."):
        return _FAILED
    if isinstance(error, OSError):
        return _FAILED if error.errno in _MACHINE_FAULTS else _BAD_INPUT
    if isinstance(error, (ValueError, TypeError, ImportError)):
        return _BAD_INPUT
    return _FAILED if isinstance(error, (RuntimeError, MemoryError, CancelledError)) else None
