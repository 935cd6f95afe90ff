"""A progress bar on stderr: tqdm's if it is installed, plain text otherwise."""

import functools
import sys
import time
from typing import Any

_WIDTH = 30


def open_bar(total: int | None, unit: str) -> Any:
    """Something with ``update(units)`` and ``close()``."""
    try:
        from tqdm.auto import tqdm
    except ImportError:
        return _TextBar(total, unit)
    return _tidy(tqdm)(total=total, unit=f" {unit}", file=sys.stderr, miniters=0)


@functools.cache
def _tidy(tqdm: Any) -> Any:
    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # the monitor is a thread that outlives the bar

        def refresh(self, *_: Any, **__: Any) -> Any:
            with self.get_lock():  # tqdm itself would keep it, if the write failed
                return super().refresh(nolock=True)

    return Bar


class _TextBar:
    def __init__(self, total: int | None, unit: str) -> None:
        self._total, self._unit, self._done = total, unit, 0
        self._began = time.monotonic()
        self.update(0)

    def update(self, units: int) -> None:
        self._done += units
        count = f"{self._done}"
        if self._total:
            filled = min(_WIDTH, _WIDTH * self._done // self._total)
            count = f"[{'#' * filled:{_WIDTH}}] {self._done}/{self._total}"
        line = f"\r{count} {self._unit}, {time.monotonic() - self._began:.0f} s"
        print(line, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        print(file=sys.stderr)
