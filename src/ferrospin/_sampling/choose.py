"""The table of engines, and the way from a model and options to its samples."""

from functools import lru_cache, partial
from importlib import import_module
from typing import Any

from ferrospin import _checks
from ferrospin._engines.bonds import plan_bonds
from ferrospin._engines.kernels import Arrivals, RandomScan, SweepScan, is_weak
from ferrospin._engines.plan import Options, Planner, Row
from ferrospin._errors import NotFerromagneticError
from ferrospin._graph.graph import Graph
from ferrospin._graph.unstored import Unstored
from ferrospin._models.model import Model, prepared, spins_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.standard import standard_form
from ferrospin._sampling.draws import Draws
from ferrospin._seeds import Seed

SCANS = ("sweep", "random")
_SPINS, _PAPER = "_engines.spins.plans", "_engines.paper.set_steps"


def _found_in(module: str, name: str) -> Any:
    """A function whose module is imported at its first call, since most programs need only one engine."""
    return lambda *arguments: getattr(import_module(f"ferrospin.{module}"), name)(*arguments)


def _second_order(problem: SpinProblem) -> bool:
    return problem.q <= 2


def _proven_quick(problem: SpinProblem) -> bool:
    """On few edges a pilot costs less than the proof."""
    return problem.graph.m > 2000 and _found_in(_SPINS, "surely_quick")(problem)


def _bond_sweeps(graph: Graph) -> int:
    return min(2**21, max(2**13, 2**32 // max(graph.m, 1)))


def _spin_sweeps(graph: Graph) -> int:
    return min(2**25, max(2**8, 2**35 // (2 * graph.m + 4 * graph.n + 4)))


#: Of the rows that serve, the first is taken if it is quick. Otherwise their pilots race.
ENGINES = (
    Row("sweep", partial(plan_bonds, SweepScan), bonds=True, quick=_second_order, patience=_bond_sweeps),
    Row("arrivals", partial(plan_bonds, Arrivals), bonds=True, quick=_second_order, patience=_bond_sweeps),
    Row(
        "random-scan",
        partial(plan_bonds, RandomScan),
        "exact",
        ("random",),
        True,
        _second_order,
        _bond_sweeps,
    ),
    Row("single-spin", _found_in(_SPINS, "plan_single_spins"), quick=_proven_quick, patience=_spin_sweeps),
    Row("blocks", _found_in(_SPINS, "plan_blocks"), patience=_spin_sweeps),
    Row("rejection", _found_in("_engines.rejection.plan", "plan_rejection"), patience=lambda _: 0),
    Row("elimination", _found_in("_exact.plan", "plan_elimination")),
    Row("mcmc", _found_in("_engines.chains.mcmc", "plan_mcmc"), "mcmc", SCANS),
    Row("glauber", _found_in(_PAPER, "plan_glauber"), "glauber", SCANS, bonds=True),
    Row("jerrum-sinclair", _found_in(_PAPER, "plan_jerrum_sinclair"), "jerrum-sinclair", SCANS, bonds=True),
)
METHODS = tuple(dict.fromkeys(row.method for row in ENGINES))


def draws_of(
    model: Model, given: tuple[Any, ...], seed: Seed, engine: str | None = None, remake: Planner | None = None
) -> Draws:
    """The numbered samples that these give. Every call that samples a model starts here.

    ``given`` has the fields of ``Options``, not yet checked. ``engine`` is the outcome of an earlier choice,
    which depends on the model and the options alone. ``remake`` comes from the plan of that choice.
    """
    spins = spins_of(model)
    options = _options(spins is None, given)
    if isinstance(model.graph, Unstored):
        from ferrospin._sampling.unstored import plan_unstored

        if chosen := plan_unstored(model, options, tried=engine is not None):
            return Draws(model, spins, options, seed, "exact", *chosen, draws_of)
    reduction, frustration = standard = standard_form(model)
    # These two run the same chains, so they need no race.
    slower = None if engine else "sweep" if is_weak(reduction.problem) else "arrivals"
    for first in ENGINES:
        if first.is_asked_for(options, slower) and first.serves(options, frustration):
            break
    else:
        raise _refusal(options, frustration)
    quick = first.patience is None or (first.bonds and first.quick(reduction.problem))
    sure = quick and options.engine in (None, first.name)
    cause = "" if sure else _cause(frustration, options)
    if sure and engine is None:
        engine, plan = first.name, first.plan(reduction, options)
    else:
        from ferrospin._sampling.race import plan_named, quickest

        rows, known, winning = _asked_for(options, slower), prepared(model, _choices), None
        if (engine := engine or known.get(options)) is None:
            engine, winning = quickest(rows, standard, options, cause)
            known[options] = engine
        plan = winning or (remake or partial(plan_named, engine, rows))(reduction, options)
    if isinstance(plan, str):
        raise ValueError(f"engine={engine!r} cannot serve: {plan}.")
    method = "exact-single-spin" if frustration and options.method == "exact" else options.method
    return Draws(model, spins, options, seed, method, engine, plan, cause, draws_of)


def _asked_for(options: Options, but: str | None = None) -> list[Row]:
    return [row for row in ENGINES if row.is_asked_for(options, but)]


def _refusal(options: Options, frustration: str) -> ValueError:
    if not (rows := _asked_for(options)):
        return ValueError(
            f"engine={options.engine!r} does not go with method={options.method!r} and scan={options.scan!r}"
        )
    if not any(row.bonds for row in rows):
        return ValueError(f"the engine {rows[0].name!r} gives no bonds. Only those for ferromagnets do.")
    changed = (
        name
        for name in ("method", "bonds", "scan", "engine")
        if getattr(options, name) != getattr(Options(), name)
    )
    option = next(changed)
    return NotFerromagneticError(
        f"{option}={getattr(options, option)!r} needs a ferromagnet, and {frustration}"
    )


def _choices(_: Model) -> dict[Options, str]:
    return {}


def _cause(frustration: str, options: Options) -> str:
    """Why exact samples may be slow, and the way on."""
    cause = frustration or (
        "for q > 4 in two dimensions and q > 2 in three the transition is first order, and coalescence takes "
        "exponentially long near it."
    )
    if options.bonds:
        return cause
    return f'{cause} A higher temperature helps. Or pass method="mcmc", for samples with no proof.'


def _options(only_bonds: bool, given: tuple[Any, ...]) -> Options:
    """A loop passes the same ones again and again, and they are checked once."""
    try:
        return _checked(only_bonds, *given)
    except TypeError:  # which may only mean that one of them has no hash
        pass
    return _checked.__wrapped__(only_bonds, *given)


@lru_cache(typed=True)
def _checked(only_bonds: bool, *given: Any) -> Options:
    eps, method, scan, steps, bonds, max_sweeps, engine = given
    _checks.choice("method", method, METHODS)
    _checks.choice("scan", scan, SCANS)
    if engine is not None:
        for name in engine.split("+") if isinstance(engine, str) else [engine]:
            _checks.choice("engine", name, [row.name for row in ENGINES])
    eps = _checks.fraction("eps", eps, zero=method == "exact")
    if method != "exact" and max_sweeps is not None:
        raise ValueError(f"max_sweeps caps method='exact'. For method={method!r} pass steps=.")
    if method == "exact" and steps is not None:
        raise ValueError("method='exact' runs until it is done, and takes no steps=. max_sweeps= caps it.")
    steps = None if steps is None else _checks.integer("steps", steps)
    return Options(
        eps, method, scan, steps, bool(bonds) or only_bonds, _checks.max_sweeps(max_sweeps), engine
    )
