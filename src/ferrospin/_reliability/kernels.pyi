import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._graph.graph import Graph
from ferrospin._seeds import Seed

@disjoint_base
class Arcs:
    @property
    def n(self) -> int: ...
    @property
    def m(self) -> int: ...
    def __new__(cls, graph: Graph, capacity: NDArray[np.float64]) -> Arcs: ...

@disjoint_base
class Scratch: ...

def maximum_adjacency(arcs: Arcs, root: int) -> NDArray[np.int32]: ...
def merge_parallel(arcs: Arcs) -> tuple[NDArray[np.int32], NDArray[np.float64]]: ...
def split_blocks(arcs: Arcs) -> tuple[int, NDArray[np.int32]]: ...
def join_series(arcs: Arcs) -> tuple[NDArray[np.int32], NDArray[np.float64], NDArray[np.float64]]: ...

@disjoint_base
class Order: ...

@disjoint_base
class Sweep: ...

def solve_blocks(arcs: Arcs, starts: NDArray[np.int32], budget: float) -> NDArray[np.float64]: ...

@disjoint_base
class Trials:
    @property
    def done(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def total(self) -> float: ...
    @property
    def squares(self) -> float: ...
    def __init__(self, arcs: Arcs, strata: NDArray[np.float64] | None) -> None: ...
    def start(self, seed: Seed, batch: int, size: int) -> None: ...
    def run(self, budget: int) -> None: ...

@disjoint_base
class MonteCarlo(Trials):
    def __init__(
        self, arcs: Arcs, strata: NDArray[np.float64] | None, failure: NDArray[np.float64]
    ) -> None: ...

@disjoint_base
class BrokenPaths(MonteCarlo):
    def __init__(
        self,
        arcs: Arcs,
        strata: NDArray[np.float64],
        failure: NDArray[np.float64],
        cases: bytes,
        copies: bytes,
    ) -> None: ...

@disjoint_base
class Packer:
    def __new__(cls, arcs: Arcs, floor: float) -> Packer: ...

def pack_paths(arcs: Arcs, floor: float, patience: float) -> tuple[NDArray[np.float64], bytes, bytes]: ...
def ratio_tables(
    arcs: Arcs,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.int32], NDArray[np.uint64]]: ...

@disjoint_base
class Popping(Trials):
    def __init__(
        self,
        arcs: Arcs,
        strata: NDArray[np.float64],
        doubtful: NDArray[np.float64],
        forwards: NDArray[np.int32],
        table: NDArray[np.uint64],
    ) -> None: ...

@disjoint_base
class Merging(Trials):
    def __init__(self, arcs: Arcs, cut: float) -> None: ...

@disjoint_base
class DownUp(Trials):
    def __init__(
        self, arcs: Arcs, odds: NDArray[np.float64], low: float, high: float, slices: int, steps: int
    ) -> None: ...
    def failed_edges(self) -> NDArray[np.int32]: ...
