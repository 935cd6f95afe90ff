from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._models.signed_bonds import SignedBonds
from ferrospin._seeds import Seed

SWEEPS: int

@disjoint_base
class Tally:
    @property
    def result(self) -> Any: ...
    def __init__(self, bonds: SignedBonds, seed: Seed, first: int, starts: NDArray[np.uint32]) -> None: ...
    def advance(self, budget: int) -> int: ...

@disjoint_base
class Pairs(Tally):
    def __init__(
        self, bonds: SignedBonds, seed: Seed, first: int, starts: NDArray[np.uint32], pairs: NDArray[np.int32]
    ) -> None: ...

@disjoint_base
class Moments(Tally):
    def __init__(
        self,
        bonds: SignedBonds,
        seed: Seed,
        first: int,
        starts: NDArray[np.uint32],
        signed_spins: bool,
        surveyed: int,
    ) -> None: ...
