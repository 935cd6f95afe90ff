"""Jobs that other processes can import."""

import itertools
import os
import signal
import time
from pathlib import Path


class Probe:
    """Gives (part, process id, jobs cached there), and leaves marks in a folder as it goes."""

    def __init__(self, folder, pause=0.0, fail_at=None, die_at=None, endless_from=None, ballast=0):
        self.folder, self.pause, self.ballast = Path(folder), pause, bytes(ballast)
        self.fail_at, self.die_at, self.endless_from = fail_at, die_at, endless_from

    def __setstate__(self, state):
        self.__dict__.update(state)
        self._mark("unpacked")

    def _mark(self, name):
        with open(self.folder / name, "a") as file:
            file.write(f"{os.getpid()}\n")

    def marks(self, name):
        return (self.folder / name).read_text().split() if (self.folder / name).exists() else []

    def __call__(self, part):
        from ferrospin._parallel import remote

        if part.start == self.die_at and not self.marks("died"):
            self._mark("died")
            os.kill(os.getpid(), signal.SIGKILL)
        self._mark("begun")
        try:
            if part.start == self.fail_at:
                raise ArithmeticError(f"part {part.start}")
            time.sleep(self.pause)
            while self.endless_from is not None and part.start >= self.endless_from:
                time.sleep(0.01)
                yield 0
            yield len(part)
            return part, os.getpid(), len(remote._jobs)
        finally:
            self._mark("ended")


def first_results(count):
    """Take a few results from an endless job on two threads."""
    from ferrospin._parallel.kernels import closing
    from ferrospin._parallel.run import run_parts

    def job(part):
        yield len(part)
        return part.start

    with closing(run_parts(job, (range(k, k + 1) for k in itertools.count()), 2)) as results:
        return [next(results) for _ in range(count)]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
