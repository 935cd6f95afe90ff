"""What a reduction returns, and how two compose."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import InTurn, Lift


class Reduction(NamedTuple):
    """A smaller or simpler problem, and the way back.

    A reduction for sampling drops no edge. One that it has dealt with stays as a loop, and new ones come
    last, so an engine's first bonds are those of the model's own rows.
    """

    problem: SpinProblem
    lift: Lift | None = None  #: ``None`` if the first vertices keep their colours
    log_factor: float = 0.0  #: log Z before, less log Z after
    error_bound: float = 0.0  #: in total variation, between lifted samples and the problem before

    def then(self, *steps: Step) -> Reduction:
        """This, followed by each of the steps that finds something to do."""
        so_far = self
        for step in steps:
            if (further := step(so_far.problem)) is not None:
                so_far = so_far.followed_by(further)
        return so_far

    def followed_by(self, further: Reduction) -> Reduction:
        """``further`` is a reduction of this one's problem."""
        return Reduction(
            further.problem,
            in_turn(further.lift, self.lift),
            self.log_factor + further.log_factor,
            self.error_bound + further.error_bound,
        )


#: It gives ``None`` if it has nothing to do.
Step: TypeAlias = Callable[[SpinProblem], Reduction | None]


def in_turn(first: Lift | None, second: Lift | None) -> Lift | None:
    return InTurn(first, second) if first and second else first or second
