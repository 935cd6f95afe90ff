"""Models in which each block of another's vertices is one vertex, and a state keeps its energy."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import Graph, adopt
from ferrospin._graph.values import Values, chosen
from ferrospin._models.ising import Ising
from ferrospin._models.model import Model
from ferrospin._models.potts import Potts
from ferrospin._models.random_cluster import RandomCluster

Labels = NDArray[np.int32]
Signs = NDArray[np.int8] | None


def merged_model(
    model: Model, block: Labels, settled: int | None, kept: NDArray[np.bool_], sign: Signs
) -> tuple[Model, Signs]:
    """The model, and each Ising vertex's spin relative to its block's, unless all are the same.

    Blocks come in order of their first vertices, and ``settled`` is the one that holds the ghost. ``kept``
    marks the edges between blocks. ``sign`` is the state that satisfies every edge, unless that is all +1.
    """
    if isinstance(model, Ising):
        return _merged_ising(model, block, settled, kept, sign)
    if isinstance(model, Potts):
        return _merged_potts(model, block, settled, kept), None
    assert isinstance(model, RandomCluster)
    return RandomCluster(_merged_graph(model.graph.edges, block), model.p, model.q), None


def _merged_ising(
    model: Ising, block: Labels, settled: int | None, kept: NDArray[np.bool_], sign: Signs
) -> tuple[Ising, Signs]:
    graph, coupling, problem = model.graph, model.coupling, model._problem()
    u, v = graph.edges.T
    inside, offset, field, flip, spin = ~kept, model.offset, model.field, None, 1
    if model._fixed:
        # Only the net field on a vertex is sure to have the ferromagnet's sign, so it stays one number.
        pinned = problem.pinned()
        offset -= float(np.sum(coupling * pinned[u] * pinned[v]) + np.sum(field * pinned))
        field = problem.net_field()
        free = (pinned[u] == 0) & (pinned[v] == 0)
        kept, inside = kept & free, inside & free
    if sign is not None:
        # A block's spin is that of its first vertex.
        leading = sign[np.diff(np.maximum.accumulate(block), prepend=-1) > 0]
        flip, spin = sign * leading[block], 1 if settled is None else int(leading[settled])
        coupling, field = coupling * (flip[u] * flip[v]), field * flip
    merged = Ising(
        _merged_graph(graph.edges.compress(kept, axis=0), block),
        coupling=chosen(coupling, kept),
        temperature=model.temperature,
        field=np.bincount(block, np.broadcast_to(field, graph.n)) if np.any(field) else 0.0,
        fixed=None if settled is None else {settled: spin},
    )
    merged._offset, merged._binary = offset - _total(coupling, inside), model._binary
    return merged, flip


def _merged_potts(model: Potts, block: Labels, settled: int | None, kept: NDArray[np.bool_]) -> Potts:
    graph, field = _merged_graph(model.graph.edges.compress(kept, axis=0), block), model.field
    if not isinstance(field, float):
        field = np.zeros((graph.n, model.q))
        np.add.at(field, block, np.broadcast_to(model.field, (len(block), model.q)))
    merged = Potts(
        graph,
        model.q,
        coupling=chosen(model.coupling, kept),
        temperature=model.temperature,
        field=field,
        fixed=None if settled is None else {settled: model._shift()},
    )
    merged._offset = model.offset - _total(model.coupling, ~kept)
    return merged


def _merged_graph(edges: NDArray[np.int32], block: Labels) -> Graph:
    return adopt(block.take(edges), int(block.max()) + 1)


def _total(values: Values, mask: NDArray[np.bool_]) -> float:
    with np.errstate(over="ignore"):
        return float(
            values * int(np.count_nonzero(mask)) if isinstance(values, float) else values[mask].sum()
        )
