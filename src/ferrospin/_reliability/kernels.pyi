from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._engines.kernels import Kernel
from ferrospin._graph.graph import Graph
from ferrospin._seeds import Seed

_Floats: TypeAlias = NDArray[np.float64]
_Ints: TypeAlias = NDArray[np.int32]
_Mask: TypeAlias = NDArray[np.bool_]
_Pivots: TypeAlias = tuple[Any, ...] | None

@disjoint_base
class FlatNetwork:
    @property
    def n(self) -> int: ...
    def __new__(
        cls,
        graph: Graph,
        capacity: _Floats,
        terminal: _Mask | None = None,
        vertex_capacity: _Floats | None = None,
        directed: bool = False,
    ) -> FlatNetwork: ...

@disjoint_base
class Scratch: ...

def maximum_adjacency(arcs: FlatNetwork, root: int) -> _Ints: ...
def nearest_first(arcs: FlatNetwork, roots: list[int]) -> tuple[_Ints, _Ints, _Floats]: ...

@disjoint_base
class Flow:
    @property
    def sinks(self) -> _Mask: ...
    def __init__(self, arcs: FlatNetwork) -> None: ...
    def least_cut(self, sources: list[int], below: int, enough: float) -> float: ...
    def source_side(self) -> _Ints: ...

def sort_edges(n: int, edges: _Ints, capacities: _Floats) -> tuple[_Ints, _Floats]: ...
def merge_parallel(pairs: _Ints, totals: _Floats) -> tuple[_Ints, _Floats]: ...
def split_blocks(arcs: FlatNetwork) -> tuple[_Ints, _Ints, _Mask, _Mask]: ...
def join_series(
    arcs: FlatNetwork, tracing: bool
) -> tuple[_Ints, _Floats, _Ints, _Floats, _Ints, _Floats]: ...

@disjoint_base
class Order: ...

@disjoint_base
class Sweep: ...

def solve_blocks(arcs: FlatNetwork, starts: _Ints, budget: float, importances: _Floats | None) -> _Floats: ...

@disjoint_base
class Trials(Kernel):
    @property
    def count(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def total(self) -> float: ...
    @property
    def squares(self) -> float: ...
    @property
    def tallies(self) -> _Floats | None: ...
    def __init__(self, arcs: FlatNetwork, strata: _Floats | None) -> None: ...
    def survey(self) -> _Floats: ...
    def start(self, seed: Seed, batch: int, size: int) -> None: ...

@disjoint_base
class Pivots:
    def __init__(
        self, arcs: FlatNetwork, failure: _Floats, flip: _Floats, element: _Ints | None, side: int
    ) -> None: ...

@disjoint_base
class WholeStates(Trials):
    def __init__(self, *pivots: Any) -> None: ...

@disjoint_base
class MonteCarlo(Trials):
    def __init__(
        self, arcs: FlatNetwork, strata: _Floats | None, failure: _Floats, pivots: _Pivots = None
    ) -> None: ...

@disjoint_base
class Service(MonteCarlo):
    def __init__(self, arcs: FlatNetwork, failure: _Floats, demand: _Floats) -> None: ...

@disjoint_base
class BrokenPaths(MonteCarlo):
    def __init__(
        self,
        arcs: FlatNetwork,
        strata: _Floats,
        failure: _Floats,
        cases: bytes,
        copies: bytes,
        pivots: _Pivots = None,
    ) -> None: ...

@disjoint_base
class BrokenRoutes(BrokenPaths):
    def __init__(
        self,
        arcs: FlatNetwork,
        strata: _Floats,
        failure: _Floats,
        cases: bytes,
        copies: bytes,
        waypoints: int,
        pivots: _Pivots,
    ) -> None: ...

@disjoint_base
class Splitting(MonteCarlo):
    def __init__(
        self,
        arcs: FlatNetwork,
        failure: _Floats,
        phases: _Ints,
        guides: _Ints,
        guesses: _Floats,
        pivots: _Pivots,
    ) -> None: ...

@disjoint_base
class Packer(Flow): ...

def pack_paths(
    arcs: FlatNetwork, count: int, floor: float, patience: float
) -> tuple[_Floats, bytes, bytes]: ...
def ratio_tables(
    arcs: FlatNetwork,
) -> tuple[_Floats, _Floats, _Ints, NDArray[np.uint64]]: ...

@disjoint_base
class Popping(Trials):
    def __init__(
        self,
        arcs: FlatNetwork,
        strata: _Floats,
        doubtful: _Floats,
        forwards: _Ints,
        table: NDArray[np.uint64],
        worth: _Floats | None = None,
    ) -> None: ...

@disjoint_base
class ConnectedStates(Popping):
    def __init__(self, arcs: FlatNetwork, table: NDArray[np.uint64], pivots: _Pivots) -> None: ...

@disjoint_base
class Merging(Trials):
    def __init__(self, arcs: FlatNetwork, cut: float) -> None: ...

@disjoint_base
class DownUp(Trials):
    def __init__(
        self, arcs: FlatNetwork, odds: _Floats, low: float, high: float, slices: int, steps: int
    ) -> None: ...
    def failed_edges(self) -> _Ints: ...
