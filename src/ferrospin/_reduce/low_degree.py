"""Loops, parallel edges and vertices of degree below 3 are summed out, for log Z: there is no lift."""

from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import sum_series_parallel
from ferrospin._reduce.reduction import Reduction


def sum_low_degrees(problem: SpinProblem) -> Reduction:
    core, rates, log_factor = sum_series_parallel(problem)
    return Reduction(SpinProblem(core, rates, 1.0, problem.q), log_factor=log_factor)
