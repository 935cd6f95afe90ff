"""The choice of engine for a ferromagnet on an unstored graph."""

import math

from ferrospin._engines.arrivals.plan import plan_on_torus
from ferrospin._engines.bonds import plan_bonds
from ferrospin._engines.kernels import SweepScan
from ferrospin._engines.plan import Options, Plan
from ferrospin._engines.unstored import torus_for
from ferrospin._errors import NotCoalescedError
from ferrospin._graph.unstored import has_many_pairs
from ferrospin._models.model import Model, lean_problem, prepared
from ferrospin._reduce.unstored import contract_pairs, lean_form
from ferrospin._sampling.pilot import Pilot, Wait

_FIRST_SWEEPS = 128
_MOST_WORK = 2**30  # of a pilot


def plan_unstored(model: Model, options: Options, tried: bool) -> tuple[str, Plan, str] | None:
    """The engine, its plan, and why it may be slow. ``None`` if the model or the options need the edges.

    ``tried`` says that a pilot has already met.
    """
    if (options.method, options.scan, options.bonds) != ("exact", "sweep", False):
        return None
    if options.engine not in (None, "arrivals", "sweep") or (reduction := lean_form(model)) is None:
        return None
    problem = reduction.problem
    if options.engine != "arrivals" and (whole := contract_pairs(problem, options.eps)):
        return "sweep", plan_bonds(SweepScan, reduction.followed_by(whole), options._replace(eps=0.0)), ""
    if options.engine == "sweep":
        return None
    plan = _plan(model, options)
    if problem.q <= 2:
        return "arrivals", plan, ""
    if options.max_sweeps is None and not tried:
        prepared(model, _try)
    return "arrivals", plan, _cause(model)


def _plan(model: Model, options: Options) -> Plan:
    reduction = lean_form(model)
    assert reduction is not None
    if isinstance(plan := plan_on_torus(reduction, options, torus_for(model)), str):
        raise ValueError(f"no engine can sample {model!r}: {plan}.")
    return plan


def _cause(model: Model) -> str:
    return (
        "for q > 2 long-range couplings make the transition first order, and coalescence takes exponentially "
        "long near it. A higher temperature helps. Or, for states with no proof, "
        + ("run a Chain from spins= of your own." if has_many_pairs(model.graph) else 'pass method="mcmc".')
    )


def _try(model: Model) -> None:
    """Refuse unless a pilot's chains meet. If all pairs are alike, no droplet can end a deadlock."""
    pairs, cause = lean_problem(model).pairs, _cause(model)
    no_droplets = pairs is not None and isinstance(pairs.coupling, float)
    pilot = Pilot(_plan(model, Options()), Wait(lambda: f"a trial run goes on, since {cause}"))
    sweeps = _FIRST_SWEEPS
    while not pilot.run(math.inf, 1, sweeps):
        if pilot.work > _MOST_WORK or (no_droplets and pilot.is_stuck()):
            raise NotCoalescedError(
                "no exact engine can draw this model in a reasonable time (a trial of 'arrivals' still had "
                f"{pilot.disagreement:,.0f} undecided), since {cause}"
            )
        sweeps *= 2
