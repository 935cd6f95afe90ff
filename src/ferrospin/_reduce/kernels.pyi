from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._graph.graph import Graph
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.low_degree import Removals

@disjoint_base
class Lift:
    def of_zeros(self) -> NDArray[np.uint32]: ...

@disjoint_base
class InTurn(Lift):
    def __init__(self, first: Lift, second: Lift) -> None: ...

@disjoint_base
class Unmerge(Lift):
    def __init__(self, block: NDArray[np.int32]) -> None: ...

@disjoint_base
class Flip(Lift):
    def __init__(self, sign: NDArray[np.int8]) -> None: ...

@disjoint_base
class CloseUnsatisfied(Lift):
    def __init__(self, problem: SpinProblem, edges: NDArray[np.intp]) -> None: ...

def find_flips(graph: Graph, edge_sign: NDArray[np.int8]) -> tuple[NDArray[np.int8], list[int]]: ...
def find_removals(
    graph: Graph, ghost: int | None, stars: bool
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32], NDArray[np.bool_]]: ...

@final
class Sums:
    def __init__(self, removals: Removals, problem: SpinProblem) -> None: ...
    @property
    def core(self) -> SpinProblem: ...
    def set_couplings(self, problem: SpinProblem) -> None: ...
    def log_factor(self) -> float: ...

@disjoint_base
class WeightedGraph:
    def __init__(
        self,
        n: int,
        edges: NDArray[np.int32],
        weights: NDArray[np.int32] | None = None,
        vertices: NDArray[np.int32] | None = None,
    ) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def m(self) -> int: ...
    @property
    def edges(self) -> NDArray[np.int32]: ...
    @property
    def weights(self) -> NDArray[np.int32] | None: ...
    @property
    def vertices(self) -> NDArray[np.int32]: ...
    def degrees(self) -> NDArray[np.int64]: ...
    def peel(self, k: int) -> tuple[NDArray[np.int32], NDArray[np.int64]]: ...
    def quotient(self, side: NDArray[np.int32], group: NDArray[np.int32] | None = None) -> WeightedGraph: ...

def crossing(edges: NDArray[np.int32], label: NDArray[np.int32]) -> NDArray[np.bool_]: ...
def merge_beyond_forests(
    graph: WeightedGraph, k: int, side: NDArray[np.int32]
) -> tuple[NDArray[np.int32], int]: ...
def grow_groups(
    graph: WeightedGraph,
    k: int,
    side: NDArray[np.int32],
    degree: NDArray[np.int64],
    effort: int,
    deep: bool,
) -> tuple[NDArray[np.int32], int]: ...
