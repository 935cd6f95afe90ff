"""A spin model as edges that ask their ends to agree or to differ. Frustrated models have this form too."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.values import Values
from ferrospin._models.ising import Ising
from ferrospin._models.model import Model, SpinModel, check_model, scaled
from ferrospin._models.potts import Potts
from ferrospin._models.reduction import net_field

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


def signed_bonds(model: SpinModel) -> SignedBonds:
    graph, coupling, fixed = model.graph, model._coupling, np.fromiter(model._fixed, np.int32)
    ends = graph.edges
    if isinstance(model, Ising) and not model._is_symmetric():
        # Opposed pulls must cancel before they become bonds, or strong ones would freeze a free spin.
        pull = net_field(graph, coupling, model._field, model._fixed)
        pulled, free = np.flatnonzero(pull), ~np.isin(ends, fixed).any(axis=1)
        to_ghost = np.column_stack([pulled, np.full(len(pulled), GHOST)]).astype(np.int32)
        ends = np.concatenate([ends[free], to_ghost])
        coupling = np.concatenate([np.broadcast_to(coupling, graph.m)[free], pull[pulled]])
    proper = ends[:, 0] != ends[:, 1]
    if not proper.all():
        ends, coupling = ends[proper], coupling if isinstance(coupling, float) else coupling[proper]

    factor, ghost_colour = (1, model._fixed_colour()) if isinstance(model, Potts) else (2, 0)
    rate = np.clip(scaled(coupling, factor, model._temperature), -_LARGEST_RATE, _LARGEST_RATE)
    aligned = np.full(graph.n, ghost_colour if isinstance(model, Potts) else 1, model._spin_type)
    aligned[fixed] = list(model._fixed.values())
    with np.errstate(over="ignore"):
        opposed = float(np.broadcast_to(np.minimum(coupling, 0), len(ends)).sum())
    floor = float(model._energies(aligned[np.newaxis])[0]) + factor * opposed
    return SignedBonds(
        graph.n, ends, rate if rate.ndim else float(rate), model._colours, fixed, ghost_colour, floor
    )


def as_colours(model: SpinModel, spins: NDArray[Any]) -> NDArray[np.uint32]:
    return (spins < 0 if isinstance(model, Ising) else spins).astype(np.uint32)
