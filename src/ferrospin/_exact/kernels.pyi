from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base, final

from ferrospin._engines.kernels import Engine, Kernel
from ferrospin._exact.factors import Factors
from ferrospin._reduce.reduction import Reduction
from ferrospin._seeds import Seed

SKIM: int
KEEP: int
BACK: int
GROUP: int

@final
class Search:
    def __init__(self, adjacency: tuple[NDArray[np.int32], ...], q: float) -> None: ...
    def arrange(self, vertices: NDArray[np.int32], sizes: NDArray[np.int32]) -> NDArray[np.float64]: ...

@final
class Tree:
    def __init__(
        self, adjacency: tuple[NDArray[np.int32], ...], order: NDArray[np.int32], q: int
    ) -> None: ...
    @property
    def steps(self) -> NDArray[Any]: ...

@disjoint_base
class Summing(Kernel):
    def __init__(self, tree: Tree, factors: Factors, schedule: list[tuple[int, int, int]]) -> None: ...
    @property
    def divisors(self) -> NDArray[np.float64]: ...

@disjoint_base
class Drawing(Summing):
    def __init__(
        self,
        tree: Tree,
        factors: Factors,
        schedule: list[tuple[int, int, int]],
        seed: Seed,
        first: int,
        batch: NDArray[np.uint32],
    ) -> None: ...

@disjoint_base
class Spreading(Summing):
    @property
    def probabilities(self) -> NDArray[np.float64]: ...
    @property
    def agreements(self) -> NDArray[np.float64]: ...

@disjoint_base
class FromTables(Engine):
    def __init__(self, reduction: Reduction, supply: Callable[[], Summing | None], columns: int) -> None: ...

@disjoint_base
class FromBatches(Engine):
    def __init__(
        self,
        reduction: Reduction,
        supply: Callable[[Seed, int], NDArray[np.uint32] | None],
        groups: int,
        columns: int,
    ) -> None: ...
