"""``even_subgraphs``."""

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._engines.kernels import thin_to_even
from ferrospin._engines.plan import Options
from ferrospin._errors import NotFerromagneticError
from ferrospin._models.model import Model, problem_of, spins_of
from ferrospin._parallel.jobs import split
from ferrospin._reduce.standard import ferromagnet
from ferrospin._sampling.choose import draws_of
from ferrospin._seeds import RngLike, draw_seed


def even_subgraphs(model: Model, size: int = 1, *, rng: RngLike = None) -> NDArray[np.bool_]:
    """Draw sets of edges that meet every vertex an even number of times, with weight prod tanh K_e.

    These are the terms of the high-temperature expansion, where K = coupling / temperature. Each is a
    uniform even subgraph of the open bonds of an exact sample (Grimmett and Janson, 2009). Nothing is
    contracted, so the samples are independent and exact.

    Parameters
    ----------
    model : Ising
        A ferromagnet, perhaps in disguise, with no field and no fixed spin.
    size : int
    rng : None, int, numpy.random.Generator, ...
        As for ``sample``.

    Returns
    -------
    bool array of shape (size, m)
        Which of the graph's edges are in each subgraph. A loop meets its vertex twice.

    Examples
    --------
    >>> triangle = fs.Ising([(0, 1), (1, 2), (2, 0)], coupling=1.0)
    >>> np.unique(fs.even_subgraphs(triangle, 100, rng=1), axis=0)
    array([[False, False, False],
           [ True,  True,  True]])
    """
    _check_ferromagnet(model)
    size, graph = _checks.integer("size", size), model.graph
    _limits.OUTPUT.check(size * max(graph.m, 1), f"size={size} needs")
    draws = draws_of(model, Options(eps=0.0, bonds=True), draw_seed(rng))
    subgraphs = np.empty((size, graph.m), bool)
    for part in split(0, size, draws.part_size()):
        rows = subgraphs[part.start : part.stop]
        rows[...] = draws.collect(part.start, len(part)).bonds
        thin_to_even(graph.n, graph.edges, rows.view(np.uint8), draws.seed, part.start)
    return subgraphs


def _check_ferromagnet(model: Model) -> None:
    problem, spins = problem_of(model), spins_of(model)
    if spins is None or not spins.signed:
        raise TypeError(f"even_subgraphs needs an Ising model, not {type(model).__name__}")
    if not problem.is_symmetric():
        raise ValueError("even_subgraphs needs a model with no field and no fixed spins")
    ferromagnet(model, "even_subgraphs")
    # Every other cycle has an even number of negative couplings, and so a positive weight.
    u, v = model.graph.edges.T
    if len(negative_loops := np.flatnonzero((u == v) & (problem.coupling < 0))):
        raise NotFerromagneticError(
            f"even_subgraphs needs a ferromagnet, and edge {negative_loops[0]} is a loop with a negative "
            "coupling, which gives subgraphs negative weights. Leave it out."
        )
