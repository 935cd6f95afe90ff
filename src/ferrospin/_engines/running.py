"""Running a kernel where no job can yield between its pauses."""

from typing import TypeVar

from ferrospin._engines.kernels import Kernel
from ferrospin._parallel.jobs import check_in

K = TypeVar("K", bound=Kernel)


def run(kernel: K) -> K:
    """To its end. Ctrl-C, or a job that was abandoned, raises."""
    while not kernel.done:
        kernel.run()
        check_in()
    return kernel
