"""What is worked out from a graph once, and kept with it."""

from __future__ import annotations

import os
from collections.abc import Callable
from threading import RLock
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

T = TypeVar("T")


def derived(graph: Graph, compute: Callable[[Graph], T]) -> T:
    """``compute(graph)``, worked out once and kept as long as the graph."""
    known = graph._derived
    if compute not in known:
        # Threads wait for the first. The process is in the key, since a fork may copy a lock that is held.
        with known.setdefault((compute, os.getpid()), RLock()):
            if compute not in known:
                known[compute] = compute(graph)
    value: T = known[compute]
    return value
