"""Going back over more tables than memory holds, by making them again from checkpoints.

The steps are cut into pieces. One pass forwards keeps only the tables that cross into a later piece.
Then the pieces are taken from last to first, each in the same way, in the room that is left.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._exact.kernels import BACK, KEEP, SKIM

#: Bytes for tables when all are held, and when batches of samples need room beside them.
ROOM, SHARED_ROOM = 800 * 2**20, 640 * 2**20


class Schedule(NamedTuple):
    rows: list[tuple[int, int, int]]  #: for the kernels of ``passes.pyx``
    passes: float  #: how many times a table's entry is made, on average

    @property
    def holds_all(self) -> bool:
        return len(self.rows) == 2


def schedule_of(steps: NDArray[Any], entries: NDArray[np.float64], entry_bytes: int) -> Schedule | None:
    """``None`` if the tables that wait at one time leave too little room."""
    n, parent, sizes = len(steps), steps["parent"], entries * entry_bytes
    before = np.concatenate([[0], np.cumsum(sizes)])
    read = np.bincount(parent + 1, sizes, n + 1)[1:]
    waiting = float((before[1:] - np.cumsum(read) + read).max(initial=0))
    # Marginals hold a chance for each entry that waits.
    if before[n] + waiting * 8 / entry_bytes <= ROOM:
        return Schedule([(KEEP, 0, n), (BACK, 0, n)], 1.0)
    rows: list[tuple[int, int, int]] = []

    def go_back(first: int, end: int, room: float) -> bool:
        total = before[end] - before[first]
        if total <= max(room, 0) or end - first == 1:
            rows.extend([(KEEP, first, end), (BACK, first, end)])
            return bool(room >= 0)
        count = max(2, int(min(2 * total / max(room, 1) + 1, room / (3 * sizes[first:end].max()))))
        inner = np.searchsorted(before, before[first] + total * np.arange(1, count) / count)
        pieces = list(pairwise([first, *np.unique(np.clip(inner, first + 1, end - 1)).tolist(), end]))
        rows.extend((SKIM, start, stop) for start, stop in pieces[:-1])
        kept = np.cumsum([0] + [sizes[a:b][parent[a:b] >= b].sum() for a, b in pieces[:-1]])
        return all(go_back(*pieces[index], room - kept[index]) for index in reversed(range(len(pieces))))

    if not go_back(0, n, SHARED_ROOM - waiting):
        return None
    made = sum(before[end] - before[first] for move, first, end in rows if move != BACK)
    return Schedule(rows, float(made / before[n]))
