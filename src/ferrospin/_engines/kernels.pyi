from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ferrospin._engines.arrivals.torus import Torus
from ferrospin._engines.chains.wiring import Wiring
from ferrospin._engines.chains.wolff_plan import WolffPlan
from ferrospin._engines.spins.block_tables import BlockTables
from ferrospin._engines.spins.free_part import FreePart
from ferrospin._models.model import Spins
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import Sums
from ferrospin._reduce.reduction import Reduction
from ferrospin._seeds import Seed

BUDGET: int
SAMPLES_ABREAST: int
HAS_VECTORS: bool

@disjoint_base
class Kernel:
    @property
    def done(self) -> bool: ...
    @property
    def stuck(self) -> bool: ...
    def run(self, budget: int = ...) -> int: ...

@disjoint_base
class Engine(Kernel):
    def __init__(self, reduction: Reduction, max_sweeps: int | None = None) -> None: ...
    def set_couplings(self, problem: SpinProblem) -> None: ...
    def scout(self) -> None: ...
    def watch(self) -> tuple[bool, float, float, float]: ...
    def aim(self, seed: Seed, first: int, rows: tuple[Any, Any, Any], spins: Spins | None = None) -> None: ...

@disjoint_base
class SweepScan(Engine): ...

@disjoint_base
class SweepMeeting(Engine): ...

def is_weak(problem: SpinProblem) -> bool: ...
def expected_arrivals(problem: SpinProblem) -> float: ...

@final
class Source:
    def __init__(self, problem: SpinProblem, torus: Torus | None = None) -> None: ...
    def set_couplings(self, problem: SpinProblem, torus: Torus | None = None) -> None: ...

@final
class Arrivals(Engine):
    def __init__(
        self, reduction: Reduction, max_sweeps: int | None = None, torus: Torus | None = None
    ) -> None: ...

@disjoint_base
class Summed(Engine):
    def __init__(self, reduction: Reduction, sums: Sums, core: Engine) -> None: ...

@disjoint_base
class SingleSpin(Engine): ...

def strengths_and_pulls(problem: SpinProblem) -> NDArray[np.float64]: ...

@final
class ColourSets(Engine):
    def __init__(self, reduction: Reduction, max_sweeps: int | None, part: FreePart) -> None: ...

@final
class Carver:
    def __init__(self, tables: BlockTables) -> None: ...

@disjoint_base
class Blocks(Engine):
    def __init__(
        self,
        reduction: Reduction,
        max_sweeps: int | None,
        tables: BlockTables,
        covers: Sequence[tuple[int, int]],
        most_cost: int,
        published: list[Carver],
    ) -> None: ...
    @property
    def blocks(self) -> list[list[int]]: ...

@disjoint_base
class Rejection(Engine):
    def __init__(
        self, reduction: Reduction, ferromagnet: Engine, ends: NDArray[np.int32], offset: NDArray[np.int32]
    ) -> None: ...

class AttemptCount(Rejection): ...

@disjoint_base
class Together(Engine):
    def __init__(
        self,
        reduction: Reduction,
        one: Engine,
        in_one: NDArray[np.int32],
        other: Engine,
        in_other: NDArray[np.int32],
    ) -> None: ...

class RandomScan(Engine): ...
class RandomMeeting(Engine): ...

@disjoint_base
class Glauber(Engine):
    def __init__(
        self,
        reduction: Reduction,
        edge_of: NDArray[np.int32],
        first: NDArray[np.int64],
        counts: NDArray[np.int64],
    ) -> None: ...

@disjoint_base
class JerrumSinclair(Engine):
    def __init__(self, reduction: Reduction, steps: int) -> None: ...

def thin_to_even(
    n: int, edges: NDArray[np.int32], rows: NDArray[np.uint8], seed: Seed, first: int
) -> None: ...

@disjoint_base
class Markov:
    def __init__(self, n: int, colours: int, seed: Seed) -> None: ...
    @property
    def sweeps(self) -> int: ...
    def load(self, colour: NDArray[np.uint32], sweeps: int) -> None: ...

@disjoint_base
class Alternating(Markov):
    def __init__(self, first: Markov, last: Markov) -> None: ...

@disjoint_base
class SwendsenWang(Markov):
    def __init__(self, problem: SpinProblem, seed: Seed) -> None: ...
    def set_couplings(self, problem: SpinProblem) -> None: ...

@disjoint_base
class FukuiTodo(SwendsenWang):
    def __init__(self, problem: SpinProblem, source: Source, seed: Seed, counting: bool = False) -> None: ...

@disjoint_base
class ChayesMachta(Markov):
    def __init__(self, clusters: SwendsenWang, q: float, seed: Seed) -> None: ...

@final
class Wolff(Markov):
    clusters: int
    def __init__(self, plan: WolffPlan, seed: Seed) -> None: ...
    @property
    def flipped(self) -> tuple[float, float]: ...

@disjoint_base
class HeatBath(Markov):
    def __init__(self, wiring: Wiring, seed: Seed, ladder: Sequence[float] = ...) -> None: ...
    def set_coldness(self, coldness: float) -> None: ...
    def start_run(self, index: int) -> None: ...

@disjoint_base
class Reflection(HeatBath):
    def __init__(self, wiring: Wiring, seed: Seed) -> None: ...

@disjoint_base
class Tempered(Engine):
    def __init__(self, reduction: Reduction, wiring: Wiring, ladder: Sequence[float], steps: int) -> None: ...

@disjoint_base
class Recording(Kernel):
    def __init__(
        self,
        chain: Markov,
        size: int,
        thin: int,
        states: NDArray[Any] | None,
        spins: Spins | None,
        excesses: NDArray[np.float64] | None = None,
        bonds: tuple[NDArray[np.bool_], SwendsenWang] | None = None,
    ) -> None: ...
