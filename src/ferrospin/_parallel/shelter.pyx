"""Running code where no Ctrl-C can reach it.

A signal handler can raise between almost any two bytecodes of the main thread. Python code that takes a
lock or starts a thread does not survive that: `Thread`, `Event`, `Future`, executors, Dask, tqdm, `import`.
And an exception that is raised in one of their finalisers is lost.

Invariants:
- Such code runs, and its objects die, on a thread that is started here. Handlers run on no other thread
  than the main one.
- The main thread runs only this module meanwhile. It is compiled, so a handler can run only where a
  comment says so. A signal that comes at another moment stays pending, and is never lost.
"""

import os
import sys
import threading
import time
from _queue import SimpleQueue
from _thread import allocate_lock, start_new_thread
from contextvars import copy_context

from cpython.exc cimport PyErr_CheckSignals
from cpython.pythread cimport (
    PyThread_allocate_lock, PyThread_free_lock, PyThread_release_lock, PyThread_type_lock
)

cdef extern from "pythread.h":
    unsigned long PyThread_get_thread_ident()
    bint PyThread_acquire_lock_timed(PyThread_type_lock, long long microseconds, bint interruptible) nogil

cdef enum:
    PATIENCE = 3_000_000  # microseconds; a thread that takes longer to end is stuck, as on a dead cluster
    GLANCE = 50_000

NO_THREAD = "the system has no room for another thread. Pass fewer workers."

cdef unsigned long main_thread  # kept here, since asking `threading` would run bytecodes


def sheltered(function, *arguments):
    """Return `function(*arguments)`, which should be brief: signals wait for it."""
    cdef _Errand errand
    if exposed():
        errand = _Errand(function, arguments)
        errand.join()
        if errand.begun:
            return errand.outcome()
    return function(*arguments)


def relayed(ticks, advance):
    """For each `(units, results)` of a generator, call `advance(units)` and yield the results.

    `ticks` runs in shelter, and only while the caller waits for it. It should yield every few hundredths of
    a second. However this generator ends, `ticks` has been closed by then.
    """
    with closing(_from_errand(ticks) if exposed() else ticks) as source:
        for units, results in source:
            advance(units)  # handlers run here
            yield from results


cdef class closing:
    """`contextlib.closing`, without the moment at which Ctrl-C would keep it from closing."""

    cdef object thing

    def __init__(self, thing):
        self.thing = thing

    def __enter__(self):
        return self.thing

    def __exit__(self, *_):
        self.thing.close()


def _from_errand(ticks):
    wanted, answers = SimpleQueue(), SimpleQueue()
    cdef _Errand errand = _Errand(_serve, (ticks, wanted, answers), answers)
    try:
        while True:
            wanted.put(True)
            tick = answers.get()  # handlers run here
            PyErr_CheckSignals()  # and here
            if tick is None:
                break
            yield tick
    finally:
        wanted.put(False)
        errand.join()
    errand.outcome()


def _serve(ticks, wanted, answers):
    with closing(ticks):
        while wanted.get() and (tick := next(ticks, None)) is not None:
            answers.put(tick)


def _note_main_thread():
    global main_thread
    main_thread = threading.main_thread().ident


_note_main_thread()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_main_thread)


cdef bint exposed() except -1:
    """Whether handlers run on this thread, and others can still run beside it."""
    return PyThread_get_thread_ident() == main_thread and not sys.is_finalizing()


cdef class _Errand:
    """One call on a thread of its own. When the thread has ended, `None` is put in the queue `notify`.

    The call needs a `Thread`, or `threading` would list a dummy for ever. Since `Thread.start` needs
    shelter itself, a bare thread starts it and sees it out.
    """

    cdef PyThread_type_lock running
    cdef object function, arguments, notify, process, result, error
    cdef bint begun

    def __cinit__(self, function, arguments, notify=None):
        self.function, self.arguments, self.notify, self.process = function, arguments, notify, os.getpid()
        self.running = PyThread_allocate_lock()
        if self.running == NULL:
            raise MemoryError
        PyThread_acquire_lock_timed(self.running, 0, False)
        try:
            start_new_thread(self.escort, (copy_context(),))
        except RuntimeError:
            self.end()

    def __dealloc__(self):
        if self.running != NULL:
            PyThread_free_lock(self.running)

    def escort(self, context):
        try:
            returned = allocate_lock()
            returned.acquire()
            # A daemon, so that a generator which nobody closes cannot keep the process alive.
            thread = threading.Thread(None, context.run, "ferrospin", (self.call, returned), daemon=True)
            thread.start()
            returned.acquire()
            while thread.is_alive():  # `join` would list this thread as a dummy
                time.sleep(1e-5)
        except (RuntimeError, MemoryError):
            pass  # `outcome` reports it
        finally:
            thread = None
            self.end()

    def call(self, returned):
        self.begun = True
        try:
            self.result = self.function(*self.arguments)
        except BaseException as error:
            self.error = error
        returned.release()

    cdef end(self):
        PyThread_release_lock(self.running)
        if self.notify is not None:
            self.notify.put(None)

    cdef join(self):
        """Wait for the thread to end. Only if it is stuck can Ctrl-C end the wait, and leave it to itself."""
        cdef long long wait = PATIENCE
        cdef bint ended
        # The collector may close a generator anywhere: in a fork, at exit, or on one of its own workers.
        while exposed() and self.process == os.getpid():
            with nogil:
                ended = PyThread_acquire_lock_timed(self.running, wait, False)
            if ended:
                return
            PyErr_CheckSignals()  # handlers run here
            wait = GLANCE

    cdef outcome(self):
        if not self.begun:
            raise MemoryError(NO_THREAD)
        error, self.error = self.error, None
        if error is not None:
            raise error
        return self.result
