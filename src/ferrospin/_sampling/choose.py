"""The table of engines, and the way from a model and options to its samples."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ferrospin import _checks
from ferrospin._engines.kernels import Engine, RandomScan, SingleSpin, SweepScan
from ferrospin._engines.paper.set_steps import plan_glauber, plan_jerrum_sinclair
from ferrospin._engines.plan import Options, Plan
from ferrospin._errors import NotFerromagneticError
from ferrospin._models.model import Model
from ferrospin._reduce.contraction.contraction import contract
from ferrospin._reduce.reduction import Reduction
from ferrospin._reduce.standard import standard_form
from ferrospin._sampling.draws import Draws
from ferrospin._seeds import Seed

SCANS = ("sweep", "random")

_FIRST_ORDER = (
    "For q > 4 in two dimensions and q > 2 in three the transition is first order, and coalescence takes "
    "exponentially long near it. "
)
_FRUSTRATED = (
    "It used single-spin updates because {frustration} These coalesce quickly when couplings are weak or "
    "fields strong, and can take exponentially long otherwise; a higher temperature helps. "
)


class Row(NamedTuple):
    """An engine."""

    reported: str  #: as ``Samples.method``
    method: str  #: the ``method=`` and ``scan=`` that it serves
    scans: tuple[str, ...]
    frustration: bool  #: whether it takes negative couplings; then it gives no bonds
    plan: Callable[[Reduction, Options], Plan]


def _plan_bonds(kernel: type[Engine], reduction: Reduction, options: Options) -> Plan:
    """Coupling from the past on bonds, whose only error is that of contraction."""
    reduction = reduction.then(partial(contract, eps=options.eps))
    graph, cap, advice = reduction.problem.graph, options.max_sweeps, ""
    if reduction.problem.q > 2:
        cap, advice = cap or min(2**20, max(2**12, 2**31 // max(graph.m, 1))), _FIRST_ORDER
    return Plan(partial(kernel, reduction, cap), 16 * graph.m + graph.n, reduction.error_bound, advice)


def _plan_spins(reduction: Reduction, options: Options) -> Plan:
    graph = reduction.problem.graph
    return Plan(
        partial(SingleSpin, reduction, options.max_sweeps), 32 * graph.n + 8 * graph.m, 0.0, _FRUSTRATED
    )


#: The first row that serves is taken. So the choice depends on the model and the options alone.
ENGINES = (
    Row("exact", "exact", ("sweep",), False, partial(_plan_bonds, SweepScan)),
    Row("exact", "exact", ("random",), False, partial(_plan_bonds, RandomScan)),
    Row("exact-single-spin", "exact", ("sweep",), True, _plan_spins),
    Row("glauber", "glauber", SCANS, False, plan_glauber),
    Row("jerrum-sinclair", "jerrum-sinclair", SCANS, False, plan_jerrum_sinclair),
)
METHODS = tuple(dict.fromkeys(row.method for row in ENGINES))


def draws_of(model: Model, options: Options, seed: Seed) -> Draws:
    """The numbered samples that these give. Every call that samples a model starts here."""
    options = _checked(options)
    reduction, frustration = standard_form(model)
    for row in ENGINES:
        asked = row.method == options.method and options.scan in row.scans
        if asked and (not frustration or (row.frustration and not options.bonds)):
            plan = row.plan(reduction, options)
            if frustration:
                plan = plan._replace(advice=plan.advice.format(frustration=frustration))
            return Draws(model, options, seed, row.reported, plan, draws_of)
    option = "method" if options.method != "exact" else "bonds" if options.bonds else "scan"
    raise NotFerromagneticError(
        f"{option}={getattr(options, option)!r} needs a ferromagnet, and {frustration}"
    )


def _checked(options: Options) -> Options:
    eps, method, scan, steps, bonds, max_sweeps = options
    _checks.choice("method", method, METHODS)
    _checks.choice("scan", scan, SCANS)
    eps = _checks.fraction("eps", eps, zero=method == "exact")
    if method != "exact" and max_sweeps is not None:
        raise ValueError(f"max_sweeps caps method='exact'. For method={method!r} pass steps=.")
    if method == "exact" and steps is not None:
        raise ValueError("method='exact' runs until it is done, and takes no steps=. max_sweeps= caps it.")
    steps = None if steps is None else _checks.integer("steps", steps)
    return Options(eps, method, scan, steps, bool(bonds), _checks.max_sweeps(max_sweeps))
