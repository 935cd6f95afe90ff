from collections.abc import Callable, Generator
from typing import Any, Generic, TypeVar

from typing_extensions import disjoint_base

from ferrospin._parallel.jobs import Ticks

_R = TypeVar("_R")

NO_THREAD: str

def sheltered(function: Callable[..., _R], *arguments: Any) -> _R: ...
def relayed(ticks: Ticks[_R], advance: Callable[[int], object]) -> Generator[_R]: ...

@disjoint_base
class closing(Generic[_R]):
    def __init__(self, thing: _R) -> None: ...
    def __enter__(self) -> _R: ...
    def __exit__(self, *_: object) -> None: ...
