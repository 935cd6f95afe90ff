"""What is asked of an engine, and what it answers."""

from collections.abc import Callable
from typing import NamedTuple

from ferrospin._engines.kernels import Engine
from ferrospin._graph.graph import Graph
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction


class Options(NamedTuple):
    """The arguments of ``sample`` that decide how samples are drawn."""

    eps: float = 1e-9
    method: str = "exact"
    scan: str = "sweep"
    steps: int | None = None
    bonds: bool = False
    max_sweeps: int | None = None
    engine: str | None = None


class Plan(NamedTuple):
    """An engine, prepared for one model: what it costs, and what it proves."""

    make_kernel: Callable[[], Engine]  #: each thread calls it for one of its own
    cost: float  #: roughly the updates that one sample takes, for sizing batches
    error_bound: float | None
    #: Given a number of samples and the workers, refuses a set number of steps that could not end.
    check_duration: Callable[[int, object], None] | None = None
    setup: float = 0.0  #: work that is done once, before the first sample
    r_hat: float | None = None  #: of runs that prove nothing: how far they are from having mixed
    abreast: int = 1  #: samples that a kernel draws together, and so more cheaply
    #: Can be pickled, and makes this plan again in another process without its trial runs.
    remake: "Planner | None" = None


Planner = Callable[[Reduction, Options], Plan | str]  #: a string says why it cannot serve


class Row(NamedTuple):
    """An engine, as a row of the table in ``_sampling/choose.py``."""

    name: str
    plan: Planner
    method: str = "exact"  #: the ``method=`` and ``scan=`` that ask for it
    scans: tuple[str, ...] = ("sweep",)
    bonds: bool = False  #: it draws bonds, and so needs a ferromagnet
    quick: Callable[[SpinProblem], bool] = lambda _: False  #: where it is taken without a pilot
    #: For how many sweeps its pilot goes on, if no engine is quick. ``None`` if its cost is known beforehand.
    patience: Callable[[Graph], int] | None = None

    def is_asked_for(self, options: Options, but: str | None = None) -> bool:
        """The row called ``but`` is asked for only by name."""
        named = self.name != but if options.engine is None else self.name in options.engine.split("+")
        return named and self.method == options.method and options.scan in self.scans

    def serves(self, options: Options, frustration: str) -> bool:
        return not frustration if self.bonds else not options.bonds
