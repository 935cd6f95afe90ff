"""The reductions that sampling, contraction and log Z all begin with."""

from typing import NamedTuple

import numpy as np

from ferrospin._errors import NotFerromagneticError
from ferrospin._models.model import Model, prepared, problem_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.gauge import describe_frustration, gauge
from ferrospin._reduce.ghost import add_ghost, one_ghost_serves
from ferrospin._reduce.pin import pin
from ferrospin._reduce.reduction import Reduction

#: In order. They are exact. Where one ghost serves, they leave no field and no other fixed vertex.
_STEPS = (add_ghost, pin, gauge)


class Standard(NamedTuple):
    reduction: Reduction
    frustration: str  #: why it is no ferromagnet; empty if it is one


def standard_form(model: Model) -> Standard:
    """It is kept with the model, and so is the work that engines do on its graph."""
    return prepared(model, _reduce)


def ferromagnet(model: Model, caller: str = "") -> Reduction:
    """The standard form, for a caller that needs every coupling to be positive."""
    reduction, frustration = standard_form(model)
    if frustration:
        raise NotFerromagneticError(f"{caller} needs a ferromagnet, and " * bool(caller) + frustration)
    return reduction


def with_ghost(model: Model) -> SpinProblem:
    """What chains run on: the model's own vertices, and the ghost if there is one."""
    return Reduction(problem_of(model)).then(add_ghost).problem.in_rates()


def _reduce(model: Model) -> Standard:
    return standardised(problem_of(model))


def standardised(problem: SpinProblem) -> Standard:
    if problem.is_symmetric() and not problem.has_negative_couplings():
        return Standard(Reduction(problem), "")
    if not one_ghost_serves(problem):
        return Standard(Reduction(problem), f"the model is not a ferromagnet: {_opposition(problem)}.")
    reduction = Reduction(problem).then(*_STEPS)
    frustrated = reduction.problem.has_negative_couplings()
    return Standard(reduction, describe_frustration(problem, reduction.problem) if frustrated else "")


def _opposition(problem: SpinProblem) -> str:
    if problem.has_negative_couplings():
        return f"the Potts coupling is negative at edge {np.argmax(np.less(problem.coupling, 0))}"
    vertices = {colour: problem.graph.labels[vertex] for vertex, colour in problem.fixed.items()}
    if len(vertices) < 2:
        return "its field does not favour one colour alone, which any fixed vertices have too"
    (one, u), (other, v), *_ = vertices.items()
    return f"its fixed vertices differ in colour, since {u!r} has {one} and {v!r} has {other}"
