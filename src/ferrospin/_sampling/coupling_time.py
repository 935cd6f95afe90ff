"""How long the extreme chains take to meet."""

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._engines.kernels import RandomMeeting, SweepMeeting
from ferrospin._models.model import Model
from ferrospin._reduce.standard import ferromagnet
from ferrospin._sampling.choose import SCANS
from ferrospin._seeds import RngLike, draw_seed

_STEP_SECONDS = 2e-9  # on the low side, since it decides a refusal


def coupling_time(model: Model, size: int = 1, rng: RngLike = None, scan: str = "sweep") -> NDArray[np.int64]:
    """The steps until the all-open and all-closed chains meet, for each of ``size`` independent runs.

    A step updates one edge. Loops are not counted, a field is an edge to a ghost vertex, and nothing is
    contracted. The state in which the chains meet is biased, so it is not returned. Near a first-order
    transition they take exponentially long, and only Ctrl-C stops the call.

    Parameters
    ----------
    model : Ising, Potts or RandomCluster
        A ferromagnet.
    size : int
    rng : None, int, numpy.random.Generator, ...
    scan : {"sweep", "random"}
        A fixed order of edges, or the paper's uniformly random choice. Under the second, the chance that
        the chains of a zero-field Ising model are still apart after t steps is at most 2m exp(-t / 2nm).

    Examples
    --------
    >>> fs.coupling_time(fs.Ising(fs.lattice((4, 4)), coupling=0), 2, rng=1)
    array([32, 32])
    """
    reduction = ferromagnet(model)
    size = _checks.integer("size", size)
    _limits.OUTPUT.check(8 * size, f"size={size} needs")
    least = size * len(reduction.problem.links())  # every edge must be updated
    _limits.check_duration(
        least * _STEP_SECONDS, f"size={size} asks for {least:,} steps or more", "Lower size"
    )
    sweep = _checks.choice("scan", scan, SCANS) == "sweep"
    kernel, steps = (SweepMeeting if sweep else RandomMeeting)(reduction), np.empty(size, np.int64)
    kernel.aim(draw_seed(rng), 0, (None, None, steps))
    while not kernel.done:
        kernel.run()
    return steps
