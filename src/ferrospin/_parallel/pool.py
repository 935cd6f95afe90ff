"""Kernels that are kept for use again, since a used one has its memory and what it has learned."""

from collections.abc import Callable
from typing import Generic, TypeVar

K = TypeVar("K")


class Pool(Generic[K]):
    """A kernel that is taken is one thread's alone. One that is never given back is simply dropped."""

    __slots__ = ("_idle", "_make")

    def __init__(self, make: Callable[[], K]) -> None:
        self._make = make
        self._idle: list[K] = []

    def take(self) -> K:
        if self._idle:
            try:
                return self._idle.pop()
            except IndexError:  # another thread was quicker
                pass
        return self._make()

    def give_back(self, kernel: K) -> None:
        self._idle.append(kernel)
