"""A setting of the arrivals engine that changes no result."""

from ferrospin._engines.kernels cimport Arrivals


def count_time(Arrivals engine):
    """Make it keep time as it does on a torus with too many pairs for the clock. Returns the engine."""
    engine.most_places = 0
    return engine
