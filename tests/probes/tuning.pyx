"""Settings and counters that change no result."""

from libc.stdint cimport uint64_t

from ferrospin._connectivity.kernels cimport OwnedTable
from ferrospin._engines.kernels cimport Layout, SweepScan
from ferrospin._engines.thresholds cimport Thresholds, thresholds_of


def tune(SweepScan engine, bint vector=True, at_once=None, clock_range=None, uint64_t first_depth=0):
    """Returns the engine, which must be new."""
    engine.vector &= vector
    if at_once is not None:
        engine.choose_blocks(at_once)
    if clock_range is not None:
        engine.longest_epoch = clock_range // engine.swept - 1
    engine.depth.guess = first_depth or engine.depth.guess
    return engine


def sweep_order(graph):
    cdef Layout layout = Layout(graph)
    return [layout.edge[place] for place in range(layout.swept)]


def thresholds(double rate, double q):
    """rho and p, times 2**64."""
    cdef Thresholds found = thresholds_of(rate, q)
    return found.rho, found.p


def set_allowance(graph, int allowance):
    """The credit that an update of a `DynamicConnectivity` earns. With 0, every search raises edges."""
    (<OwnedTable?>graph._table).table.forests.allowance = allowance


def height(graph):
    """How many levels have been needed."""
    return (<OwnedTable?>graph._table).table.forests.height


def effort(graph):
    """The steps spent so far on searches for replacement edges."""
    return (<OwnedTable?>graph._table).table.forests.effort
