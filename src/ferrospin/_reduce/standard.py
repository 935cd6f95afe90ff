"""The reductions that sampling, contraction and log Z all begin with."""

from typing import NamedTuple

from ferrospin._errors import NotFerromagneticError
from ferrospin._models.model import Model, prepared, problem_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.gauge import describe_frustration, gauge
from ferrospin._reduce.ghost import add_ghost
from ferrospin._reduce.pin import pin
from ferrospin._reduce.reduction import Reduction

#: In order. They are exact, and leave no field and no fixed vertex but the ghost.
_STEPS = (add_ghost, pin, gauge)


class Standard(NamedTuple):
    reduction: Reduction
    frustration: str  #: why negative couplings are left; empty for a ferromagnet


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
    problem = problem_of(model)
    reduction = Reduction(problem).then(*_STEPS)
    frustrated = reduction.problem.has_negative_couplings()
    return Standard(reduction, describe_frustration(problem, reduction.problem) if frustrated else "")
