"""A progress bar on stderr: tqdm's if it is installed, plain text otherwise."""

import sys
import time
from typing import Any

_WIDTH = 30


class Progress:
    """Counts finished units. Use it as a context manager, from the calling thread only.

    ``total`` is ``None`` when a stopping rule decides it.
    """

    def __init__(self, shown: bool, total: int | None, unit: str) -> None:
        self._shown, self._total, self._unit = shown, total, unit
        self._bar: Any = None

    def advance(self, units: int) -> None:
        if self._bar is not None:
            self._bar.update(units)

    def __enter__(self) -> "Progress":
        if self._shown:
            self._bar = _make_bar(self._total, self._unit)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


SILENT = Progress(False, None, "")


def _make_bar(total: int | None, unit: str) -> Any:
    try:
        from tqdm.auto import tqdm
    except ImportError:
        return _TextBar(total, unit)
    return tqdm(total=total, unit=f" {unit}", file=sys.stderr, miniters=0)


class _TextBar:
    def __init__(self, total: int | None, unit: str) -> None:
        self._total, self._unit, self._done = total, unit, 0
        self._began = self._drawn = time.monotonic()
        self._draw()

    def update(self, units: int) -> None:
        self._done += units
        if time.monotonic() - self._drawn >= 0.2:
            self._draw()

    def close(self) -> None:
        self._draw()
        print(file=sys.stderr)

    def _draw(self) -> None:
        self._drawn = time.monotonic()
        count = f"{self._done}"
        if self._total:
            filled = min(_WIDTH, _WIDTH * self._done // self._total)
            count = f"[{'#' * filled:{_WIDTH}}] {self._done}/{self._total}"
        line = f"\r{count} {self._unit}, {self._drawn - self._began:.0f} s"
        print(line, end="", file=sys.stderr, flush=True)
