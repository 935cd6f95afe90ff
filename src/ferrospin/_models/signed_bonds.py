"""A spin model as edges that ask their ends to agree or to differ. Frustrated models have this form too."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.values import Values
from ferrospin._models.ising import Ising
from ferrospin._models.model import Model, SpinModel, check_model, scaled
from ferrospin._models.potts import Potts
from ferrospin._models.reduction import net_field
from ferrospin._models.totals import mend_sums, signed_total

GHOST = -1
_LARGEST_RATE = 1e100  # as binding as infinity, but its sums and squares are numbers


class SignedBonds(NamedTuple):
    """H is ``floor``, plus the temperature times the sum of ``|rate|`` over the unsatisfied edges.

    An edge is satisfied if its ends agree in colour, or for a negative rate if they differ. The vertices
    are the model's own and ``GHOST``, and there are no loops. Spins +1 and -1 are the colours 0 and 1.
    """

    n: int
    ends: NDArray[np.int32]
    rate: Values
    colours: int
    fixed: NDArray[np.int32]  #: vertices that keep their colours, as the ghost does
    ghost_colour: int
    floor: float  #: the least H, unless the model is frustrated


def check_spin_model(model: Model, caller: str) -> SpinModel:
    if isinstance(model, SpinModel):
        return model
    check_model(model)
    raise TypeError(
        f"{caller} needs spins, and a RandomCluster has none. Pass an Ising or Potts model, "
        "or draw bonds with sample()."
    )


def signed_bonds(model: SpinModel, *, merge: bool = False) -> SignedBonds:
    """With ``merge``, parallel edges are added up, so that opposed ones cancel."""
    graph, coupling, fixed = model.graph, model._coupling, np.fromiter(model._fixed, np.int32)
    ends, field = graph.edges, model._field if isinstance(model, Ising) else 0.0
    # At the floor each spin follows its net field, and each edge that is kept is satisfied.
    spins, kept = np.ones(graph.n, np.int8), ends[:, 0] != ends[:, 1]
    agreement, pull = np.ones(graph.m, np.int8), np.zeros(0)
    if isinstance(model, Ising) and not model._is_symmetric():
        # Opposed pulls must cancel before they become bonds, or strong ones would freeze a free spin.
        pull = net_field(graph, coupling, field, model._fixed)
        spins[pull < 0], spins[fixed] = -1, list(model._fixed.values())
        agreement = spins[ends[:, 0]] * spins[ends[:, 1]]
        kept &= ~np.isin(ends, fixed).any(axis=1)
    if not kept.all():
        ends, coupling = ends[kept], coupling if isinstance(coupling, float) else coupling[kept]
    if merge:
        ends, coupling, agreement[kept] = _merged(ends, coupling)
    else:
        agreement[kept] = np.sign(coupling)
    if len(pull):
        pulled = np.flatnonzero(pull)
        coupling = np.concatenate([np.broadcast_to(coupling, len(ends)), pull[pulled]])
        ends = np.concatenate([ends, np.column_stack([pulled, np.full(len(pulled), GHOST)]).astype(np.int32)])

    factor, ghost_colour = (1, model._fixed_colour()) if isinstance(model, Potts) else (2, 0)
    rate = np.clip(scaled(coupling, factor, model._temperature), -_LARGEST_RATE, _LARGEST_RATE)
    floor = signed_total((model._offset, np.ones(1, np.int8)), (model._coupling, -agreement), (field, -spins))
    return SignedBonds(
        graph.n, ends, rate if rate.ndim else float(rate), model._colours, fixed, ghost_colour, floor
    )


def _merged(ends: NDArray[np.int32], coupling: Values) -> tuple[NDArray[np.int32], Values, Values]:
    """The distinct pairs, their total couplings, and for each edge the sign of its pair's, or 1 for 0."""
    pairs, pair = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)
    pair, terms = pair.ravel(), np.broadcast_to(coupling, len(ends))
    totals = np.bincount(pair, terms, len(pairs)).astype(np.float64)
    mend_sums(totals, pair, terms)
    return pairs, totals, np.where(totals < 0, -1.0, 1.0)[pair]


def as_colours(model: SpinModel, spins: NDArray[Any]) -> NDArray[np.uint32]:
    return (spins < 0 if isinstance(model, Ising) else spins).astype(np.uint32)
