"""What is asked of an engine, and what it answers."""

from collections.abc import Callable
from typing import NamedTuple

from ferrospin._engines.kernels import Engine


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
