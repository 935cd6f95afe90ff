"""The engine's plan for a graph that stores no edges."""

from functools import partial

import numpy as np

from ferrospin._engines.arrivals.torus import Torus
from ferrospin._engines.bonds import ARRIVAL_COST
from ferrospin._engines.kernels import Arrivals, expected_arrivals
from ferrospin._engines.plan import Options, Plan
from ferrospin._reduce.reduction import Reduction

#: In a sweep. Up to twice as many edges are looked at, and two sweeps of those must fit the forest's clock.
MOST_ARRIVALS = 2**28


def plan_on_torus(reduction: Reduction, options: Options, torus: Torus) -> Plan | str:
    """For the edges of the torus together with the problem's own. Only the second have bonds."""
    problem = reduction.problem
    pairs = int(torus.shape.prod()) * float(np.minimum(torus.rates, 1).sum())
    if (arrivals := expected_arrivals(problem) + pairs) > MOST_ARRIVALS:
        return (
            f"the couplings are so strong that a sweep would try about {arrivals:.1e} bonds, and the most is "
            f"{MOST_ARRIVALS:.1e}. With every pair joined, they are usually divided by the number of vertices"
        )
    kernel = partial(Arrivals, reduction, options.max_sweeps, torus)
    return Plan(kernel, ARRIVAL_COST * arrivals + problem.graph.n, reduction.error_bound)
