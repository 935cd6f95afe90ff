"""The way from data to a `Fit`: which method serves, and what must be said of its answer."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from ferrospin import _limits
from ferrospin._errors import NotCoalescedError, warn
from ferrospin._fitting import divergence
from ferrospin._fitting.data import Data
from ferrospin._fitting.family import Array, Family, with_pairs
from ferrospin._fitting.newton import Unbounded
from ferrospin._fitting.pseudo import by_pseudo_likelihood
from ferrospin._fitting.result import Fit
from ferrospin._fitting.sampled import by_samples
from ferrospin._fitting.selection import select
from ferrospin._fitting.summed import by_sums, exact_objective
from ferrospin._fitting.supply import NoSamples
from ferrospin._fitting.task import MOST_PARAMETERS, Running, Solution, Task
from ferrospin._graph.graph import Graph
from ferrospin._models.ising import Ising
from ferrospin._statistics.estimate import Estimate

_BYTES_PER_FEATURE, _BYTES_PER_EDGE = 48, 400
_CHEAP_SUM = 2**31  # in budget units: what a fit by pseudo-likelihood spends on its log-likelihood


class Asked(NamedTuple):
    couplings: str
    fields: str | None
    method: str
    penalty: float
    sparse: bool
    delta: float


def fitted(data: Data, asked: Asked, running: Running) -> Fit:
    _limits.OUTPUT.check(_BYTES_PER_FEATURE * data.states.size * (data.q or 1), "fitting these data needs")
    task = _task(data, data.graph, asked, running)
    divergence.check_fields(task, data.binary)
    if asked.sparse and task.family.m:
        task = _task(data, with_pairs(task.family.ends[select(task)], data.graph), asked, running)
    divergence.check_couplings(task, data.binary)
    family, exact, pseudo = task.family, exact_objective(task), asked.method == "pseudolikelihood"
    try:
        if not family.size:
            solution = Solution(np.zeros(0), True, asked.method.replace("auto", "likelihood"), np.zeros(0))
        elif pseudo:
            solution = by_pseudo_likelihood(task)
        else:
            solution = by_sums(exact, task) if exact else _without_sums(task, asked.method == "likelihood")
    except Unbounded as error:
        what = "likelihood" if exact and not pseudo else "pseudo-likelihood"
        raise divergence.along(error.direction, family, what) from None
    if not solution.converged:
        warn("the fit has not converged, and has no standard errors. A larger penalty= may help.")
    elif family.size > MOST_PARAMETERS:
        warn(f"the standard errors are NaN: there are {family.size:,} parameters, over {MOST_PARAMETERS:,}.")
    summed = exact and not (pseudo and exact.cost > _CHEAP_SUM)
    return Fit(
        _model(family, solution.parameters, data.binary),
        *_estimates(family, solution, asked.delta),
        log_likelihood=-exact(solution.parameters).value if exact and summed else math.nan,
        method=solution.how.partition(",")[0],
        converged=solution.converged,
        _observations=task.rows,
        _binary=data.binary,
        _simulated=solution.simulated,
    )


def _task(data: Data, graph: Graph, asked: Asked, running: Running) -> Task:
    _limits.OUTPUT.check(_BYTES_PER_EDGE * len(graph.edges), "fitting a model on this graph needs")
    family = Family(graph, data.q, asked.couplings, asked.fields)
    if asked.couplings == "shared":
        if not (largest := np.abs(family.weights).max(initial=0)):
            raise ValueError(
                "no edge of the graph has a weight other than 0, so there is no coupling to share"
            )
        if not 1e-100 < largest < 1e100:
            raise ValueError(f"the graph's largest weight is {largest:g}. Rescale the weights towards 1.")
    return Task(family, data.states, asked.penalty, running)


def _without_sums(task: Task, insisting: bool) -> Solution:
    try:
        return by_samples(task, insisting)
    except NotCoalescedError:
        raise NotCoalescedError(
            "the likelihood is out of reach: the graph is too wide to sum, and no exact engine can draw the "
            'fitted model in a reasonable time. Pass method="pseudolikelihood".'
        ) from None
    except NoSamples as reason:
        warn(
            f"this is a fit by pseudo-likelihood: the graph is too wide to sum, and {reason}. "
            'Pass method="pseudolikelihood" to ask for that, or method="likelihood" to insist.'
        )
    return by_pseudo_likelihood(task)


def _model(family: Family, parameters: Array, binary: bool) -> Any:
    model = family.model(parameters)
    if not binary:
        return model
    offset = -model.energy(np.full(family.n, -1))  # as from ``from_binary``, the state of zeros has H = 0
    return Ising.from_binary(model.graph, 0).replace(
        coupling=model.coupling, field=model.field, offset=offset
    )


def _estimates(family: Family, solution: Solution, delta: float) -> tuple[Estimate, Estimate]:
    """Of the couplings and of the fields."""
    stderr = np.full(family.size, np.nan) if solution.variances is None else np.sqrt(solution.variances)
    quantile = -stdtrit(min(solution.freedom, 1e9), max(delta / 2, 1e-300))
    coupling, field = (
        Estimate(value, value - quantile * error, value + quantile * error, error, False, solution.how, False)
        for value, error in zip(family.shaped(solution.parameters), family.shaped(stderr), strict=True)
    )
    return coupling, field if family.fields else Estimate._exactly(0.0, "not fitted")
