from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._engines.kernels import Kernel
from ferrospin._graph.graph import Graph
from ferrospin._graph.values import Values
from ferrospin._models.problem import SpinProblem
from ferrospin._seeds import Seed

SWEEPS: int

@disjoint_base
class Tally(Kernel):
    @property
    def result(self) -> Any: ...
    def __init__(self, problem: SpinProblem, seed: Seed, first: int, starts: NDArray[np.uint32]) -> None: ...

@disjoint_base
class Pairs(Tally):
    def __init__(
        self,
        problem: SpinProblem,
        seed: Seed,
        first: int,
        starts: NDArray[np.uint32],
        pairs: NDArray[np.int32],
    ) -> None: ...

@disjoint_base
class Moments(Tally):
    def __init__(
        self,
        problem: SpinProblem,
        seed: Seed,
        first: int,
        starts: NDArray[np.uint32],
        signed_spins: bool,
        surveyed: int,
    ) -> None: ...

@disjoint_base
class Annealer(Kernel):
    def __init__(
        self, graph: Graph, p: Values, q: float, tilt: float, steps: NDArray[np.int64], seed: Seed
    ) -> None: ...
    def aim(self, index: int, sums: NDArray[np.int64], bonds: NDArray[np.bool_] | None = None) -> None: ...
