"""Counting finished work for a bar. This is compiled so that no Ctrl-C can keep a bar from being closed."""

import sys
from contextlib import suppress
from time import monotonic

from ferrospin._parallel.bars import open_bar

cdef double REDRAW_SECONDS = 0.1


class Progress:
    """Counts finished units. Use it as a context manager, from the calling thread only.

    `total` is `None` when a stopping rule decides it. The bar has a lock and a finaliser, so it is touched
    only in shelter. The work goes on if it cannot be written.
    """

    _bar = None

    def __init__(self, shown, total, unit):
        self._shown, self._total, self._unit = shown, total, unit

    def __enter__(self):
        if self._shown and sys.stderr is not None:
            sheltered(self._open)
        return self

    def advance(self, units):
        if self._bar is not None:
            self._undrawn += units
            if monotonic() - self._drawn >= REDRAW_SECONDS:
                sheltered(self._draw)

    def __exit__(self, *_):
        if self._bar is not None:
            sheltered(self._close)

    def _open(self):
        with suppress(OSError):
            self._bar = open_bar(self._total, self._unit)
        self._undrawn, self._drawn = 0, monotonic()

    def _draw(self):
        with suppress(OSError):
            self._bar.update(self._undrawn)
        self._undrawn, self._drawn = 0, monotonic()

    def _close(self):
        bar, self._bar = self._bar, None
        with suppress(OSError), closing(bar):
            bar.update(self._undrawn)


SILENT = Progress(False, None, "")
