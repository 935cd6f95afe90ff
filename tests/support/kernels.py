"""Running an engine by hand, with any budget."""

import numpy as np

from ferrospin._engines.plan import Options
from ferrospin._models.model import spins_of
from ferrospin._sampling.choose import ENGINES, draws_of
from ferrospin._sampling.draws import Rows
from support.probes import probes


def plan_of(model, **options):
    return draws_of(model, Options(**options), (0, 0)).plan


def drawn(kernel, model, size, budget=2**40, seed=(1, 2), bonds=True, first=0):
    """The rows of the samples before the first that is stuck."""
    graph, spins, finished = model.graph, spins_of(model), 0
    states = spins and np.empty((size, graph.n), spins.dtype)
    rows = Rows(states, np.empty((size, graph.m), bool) if bonds else None, np.empty(size, np.int64))
    kernel.aim(seed, first, rows, spins)
    while not kernel.done:
        finished += kernel.run(budget)
    return rows.slice(0, finished)


def without_vectors():
    """A table of engines that has only the default one, on its scalar code."""

    def plan(reduction, options):
        usual = ENGINES[0].plan(reduction, options)
        return usual._replace(make_kernel=lambda: probes.tune(usual.make_kernel(), vector=False))

    return (ENGINES[0]._replace(plan=plan),)
