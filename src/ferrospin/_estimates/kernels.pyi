from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._engines.chains.moves import Moves
from ferrospin._engines.chains.wiring import Wiring
from ferrospin._engines.kernels import Kernel
from ferrospin._graph.graph import Graph
from ferrospin._graph.values import Values
from ferrospin._seeds import Seed

KINDS: int
SWEEPS: int

@disjoint_base
class Tally(Kernel):
    @property
    def result(self) -> Any: ...
    def __init__(
        self, moves: Moves, seed: Seed, first: int, starts: NDArray[np.uint32], sweeps: int
    ) -> None: ...

@disjoint_base
class Counts(Tally):
    def __init__(
        self, moves: Moves, seed: Seed, first: int, starts: NDArray[np.uint32], length: int
    ) -> None: ...

class Colours(Counts):
    def __init__(self, moves: Moves, seed: Seed, first: int, starts: NDArray[np.uint32]) -> None: ...

@disjoint_base
class Pairs(Counts):
    def __init__(
        self,
        moves: Moves,
        seed: Seed,
        first: int,
        starts: NDArray[np.uint32],
        pairs: NDArray[np.int32],
    ) -> None: ...

@disjoint_base
class Readings(Tally):
    def __init__(
        self,
        moves: Moves,
        seed: Seed,
        first: int,
        starts: NDArray[np.uint32],
        sweeps: int,
        series: bool,
        signed_spins: bool | None,
        arrays: dict[str, NDArray[Any]],
    ) -> None: ...
    def take_states(self) -> int: ...

@disjoint_base
class Annealer(Kernel):
    def __init__(
        self, graph: Graph, p: Values, q: float, tilt: float, steps: NDArray[np.int64], seed: Seed
    ) -> None: ...
    def aim(self, index: int, sums: NDArray[np.int64], bonds: NDArray[np.bool_] | None = None) -> None: ...

@disjoint_base
class Cooling(Kernel):
    def __init__(
        self, wiring: Wiring, knots: NDArray[np.float64], steps: NDArray[np.int64], seed: Seed
    ) -> None: ...
    def aim(self, index: int, sums: NDArray[np.float64], start: NDArray[np.uint32] | None = None) -> None: ...
