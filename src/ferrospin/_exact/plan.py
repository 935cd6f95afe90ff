"""Elimination as an engine, and the work that its kernels share."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.plan import Options, Plan
from ferrospin._exact.elimination import Elimination, eliminate
from ferrospin._exact.kernels import GROUP, Drawing, FromBatches, FromTables, Summing
from ferrospin._exact.orders import has_few_colours
from ferrospin._parallel.kernels import Lock
from ferrospin._reduce.reduction import Reduction
from ferrospin._seeds import Seed

_GROUP_COLOURS, _BATCH_COLOURS = 2**20, 2**24
_TORN = "the process was forked while another thread was making this sampler's tables. Make a new sampler."


def plan_elimination(reduction: Reduction, options: Options) -> Plan | str:
    problem = reduction.problem
    if options.bonds:
        return "it gives no bonds"
    if not has_few_colours(problem):
        return f"it needs a table over the colours, and q is {problem.q:g}"
    elimination = eliminate(problem)
    if elimination is None:
        return "the graph is too wide: no order was found that keeps its tables to 2^20 entries"
    n, setup = max(problem.graph.n, 1), elimination.cost * elimination.schedule.passes
    cost, columns = (6 + problem.q) * n, int(np.clip(_GROUP_COLOURS / max(n, 8 * problem.q), 1, GROUP))
    if elimination.schedule.holds_all:
        return Plan(partial(FromTables, reduction, _HeldTables(elimination), columns), cost, 0.0, setup=setup)
    # A batch is drawn whole even for one sample, so its draws should cost less than its tables do.
    groups = max(1, int(min(setup / (8 * cost), _BATCH_COLOURS / n) / columns))
    batches, size = _Batches(elimination, (groups, n, columns)), groups * columns
    make_kernel = partial(FromBatches, reduction, batches, groups, columns)

    def check_duration(samples: int, workers: object) -> None:
        elimination.check_duration(-(-samples // size) * elimination.schedule.passes)

    return Plan(make_kernel, cost + setup / size, 0.0, check_duration=check_duration, setup=setup)


class _HeldTables:
    """Each call does a budget's worth of the pass forwards, until there are tables to give."""

    def __init__(self, elimination: Elimination) -> None:
        self._elimination, self._lock = elimination, Lock(_TORN)
        self._kernel: Summing | None = None

    def __call__(self) -> Summing | None:
        return self._lock.holding(self._advance)

    def _advance(self) -> Summing | None:
        if self._kernel is None:
            tree, factors, schedule, _ = self._elimination
            self._kernel = Summing(tree, factors, schedule.rows[:1])
        self._kernel.run()
        return self._kernel if self._kernel.done else None


class _Batches:
    """Likewise for one batch at a time. The last two stay, since threads do not move on together."""

    def __init__(self, elimination: Elimination, shape: tuple[int, int, int]) -> None:
        self._elimination, self._shape, self._lock = elimination, shape, Lock(_TORN)
        self._finished: dict[tuple[Seed, int], NDArray[np.uint32]] = {}
        self._in_hand: tuple[tuple[Seed, int], NDArray[np.uint32], Drawing] | None = None

    def __call__(self, seed: Seed, first: int) -> NDArray[np.uint32] | None:
        batch = self._finished.get((seed, first))
        return self._lock.holding(self._advance, seed, first) if batch is None else batch

    def _advance(self, seed: Seed, first: int) -> NDArray[np.uint32] | None:
        if (seed, first) not in self._finished:
            if self._in_hand is None:
                tree, factors, schedule, _ = self._elimination
                batch = np.zeros(self._shape, np.uint32)
                self._in_hand = (
                    (seed, first),
                    batch,
                    Drawing(tree, factors, schedule.rows, seed, first, batch),
                )
            key, batch, kernel = self._in_hand
            kernel.run()
            if kernel.done:
                self._finished = dict([*self._finished.items(), (key, batch)][-2:])
                self._in_hand = None
        return self._finished.get((seed, first))
