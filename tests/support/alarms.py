"""Interrupts a block of this process, as Ctrl-C would."""

import gc
import signal
from contextlib import contextmanager

import pytest


@contextmanager
def expecting_interrupt():
    """The collector is off, since Python drops an interrupt that lands in a finaliser of older garbage."""
    gc.disable()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        gc.enable()


@contextmanager
def interrupted_after(seconds, handler=signal.default_int_handler):
    """The seconds are processor time, so a busy machine does not move the moment."""
    if not hasattr(signal, "setitimer"):
        pytest.skip("needs interval timers")
    before = signal.signal(signal.SIGVTALRM, handler)
    try:
        with expecting_interrupt():
            signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
