"""What an object needs so that threads can share it, whenever Ctrl-C or a fork comes.

Python runs a signal handler, and changes threads, only between bytecodes or in a wait. Compiled code has
no bytecodes, so nothing comes between two statements here unless one of them waits or calls Python code.
Without the GIL, a critical section makes the same promise about the threads that use one object.
"""

import os
from _thread import RLock

from ferrospin._errors import warn

cimport cython

cdef long forks = 0              # between the process that imported this module and the present one
cdef unsigned long survivor = 0  # the thread that made the last of them


def _count_fork():
    global forks, survivor
    forks += 1
    survivor = PyThread_get_thread_ident()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


cdef class Lock:
    """A lock that is never left held. It is re-entrant, for the sake of signal handlers.

    A fork copies a lock without the thread that holds it. The copy is then free, unless `if_torn` is
    given: that says why the half-changed object cannot be used, and is raised as a `RuntimeError`.
    """

    cdef object lock, if_torn
    cdef long forks, depth
    cdef unsigned long holder

    def __init__(self, if_torn=None):
        self.lock, self.if_torn, self.forks = RLock(), if_torn, forks

    def holding(self, function, *arguments):
        """Return `function(*arguments)`, called with the lock held. Ctrl-C can end the wait for it."""
        with cython.critical_section(self):
            if self.forks != forks:
                self.inherit()
        with self.lock:
            self.holder = PyThread_get_thread_ident()
            self.depth += 1
            try:
                return function(*arguments)
            finally:
                self.depth -= 1

    cdef int inherit(self) except -1:
        if self.depth == 0 or self.holder != survivor:
            if self.depth and self.if_torn is not None:
                raise RuntimeError(self.if_torn)
            self.lock, self.depth = RLock(), 0
        self.forks = forks
        return 0


cdef class Numbers:
    """Hands out runs of consecutive numbers, each to one taker."""

    cdef object first_free, last_first, last_taker

    def __init__(self, first):
        self.first_free = first

    @property
    def next(self):
        with cython.critical_section(self):
            return self.first_free

    def take(self, count, taker):
        """The first of `count` numbers. `taker` is any object that stands for this call alone."""
        with cython.critical_section(self):
            first = self.first_free
            self.first_free, self.last_first, self.last_taker = first + count, first, taker
        return first

    def give_back(self, taker):
        """Undo that taker's `take`, if it took place and was the last."""
        with cython.critical_section(self):
            if taker is self.last_taker:
                self.first_free, self.last_taker = self.last_first, None


cdef class ForkWarning:
    """Warns once in each process that got it through a fork. With no message it never does."""

    cdef object message
    cdef long forks

    def __init__(self, message=None):
        self.message, self.forks = message, forks

    def check(self):
        if self.forks != forks and self.message is not None:
            warn(self.message)
            self.forks = forks
