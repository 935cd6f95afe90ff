from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin._graph.graph import Graph

_Vertex: TypeAlias = int | np.integer[Any]

def adjacency(graph: Graph) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]: ...
def components(n: int, edges: NDArray[np.int32]) -> tuple[int, NDArray[np.int32]]: ...

class DynamicConnectivity:
    __slots__ = ("_table",)
    def __init__(self, n: SupportsIndex) -> None: ...
    def insert(self, u: SupportsIndex | ArrayLike, v: SupportsIndex | ArrayLike) -> None: ...
    def delete(self, u: SupportsIndex | ArrayLike, v: SupportsIndex | ArrayLike) -> None: ...
    @overload
    def connected(self, u: _Vertex, v: _Vertex) -> bool: ...  # type: ignore[overload-overlap]
    @overload
    def connected(self, u: ArrayLike, v: ArrayLike) -> NDArray[np.bool_]: ...
    @overload
    def component_size(self, u: _Vertex) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def component_size(self, u: ArrayLike) -> NDArray[np.int64]: ...
    @property
    def n_components(self) -> int: ...
