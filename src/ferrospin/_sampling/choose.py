"""The table of engines, and the way from a model and options to its samples."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ferrospin import _checks
from ferrospin._engines.kernels import Engine, RandomScan, SingleSpin, SweepScan
from ferrospin._engines.paper.set_steps import plan_glauber, plan_jerrum_sinclair
from ferrospin._engines.plan import Options, Plan
from ferrospin._errors import NotCoalescedError, NotFerromagneticError
from ferrospin._graph.graph import Graph
from ferrospin._models.model import Model, prepared, spins_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.contraction import contract
from ferrospin._reduce.reduction import Reduction
from ferrospin._reduce.standard import standard_form
from ferrospin._sampling.draws import Draws
from ferrospin._sampling.pilot import Pilot, Wait, race
from ferrospin._seeds import Seed

SCANS = ("sweep", "random")
_HEAD_START = 64  # sweeps within which the first engine is taken without a race


class Row(NamedTuple):
    """An engine."""

    name: str
    plan: Callable[[Reduction, Options], Plan | str]  #: a string says why it cannot serve
    method: str = "exact"  #: the ``method=`` and ``scan=`` that ask for it
    scans: tuple[str, ...] = ("sweep",)
    bonds: bool = False  #: it draws bonds, and so needs a ferromagnet
    quick: Callable[[SpinProblem], bool] = lambda _: False  #: where it is taken without a pilot
    #: For how many sweeps its pilot goes on, if no engine is quick. ``None`` if its cost is known beforehand.
    patience: Callable[[Graph], int] | None = None


def _plan_bonds(kernel: type[Engine], reduction: Reduction, options: Options) -> Plan:
    """Coupling from the past on bonds, whose only error is that of contraction."""
    reduction = reduction.then(partial(contract, eps=options.eps))
    graph = reduction.problem.graph
    return Plan(partial(kernel, reduction, options.max_sweeps), 16 * graph.m + graph.n, reduction.error_bound)


def _plan_spins(reduction: Reduction, options: Options) -> Plan | str:
    graph = reduction.problem.graph
    if reduction.problem.q != 2:
        return "it needs q = 2"
    return Plan(partial(SingleSpin, reduction, options.max_sweeps), 32 * graph.n + 8 * graph.m, 0.0)


def _second_order(problem: SpinProblem) -> bool:
    return problem.q <= 2


def _bond_sweeps(graph: Graph) -> int:
    return min(2**21, max(2**13, 2**32 // max(graph.m, 1)))


def _spin_sweeps(graph: Graph) -> int:
    return min(2**25, max(2**8, 2**35 // (2 * graph.m + 4 * graph.n + 4)))


#: Of the rows that serve, the first is taken if it is quick. Otherwise their pilots race.
ENGINES = (
    Row("sweep", partial(_plan_bonds, SweepScan), bonds=True, quick=_second_order, patience=_bond_sweeps),
    Row(
        "random-scan",
        partial(_plan_bonds, RandomScan),
        "exact",
        ("random",),
        True,
        _second_order,
        _bond_sweeps,
    ),
    Row("single-spin", _plan_spins, patience=_spin_sweeps),
    Row("glauber", plan_glauber, "glauber", SCANS, bonds=True),
    Row("jerrum-sinclair", plan_jerrum_sinclair, "jerrum-sinclair", SCANS, bonds=True),
)
METHODS = tuple(dict.fromkeys(row.method for row in ENGINES))


def draws_of(model: Model, options: Options, seed: Seed, engine: str | None = None) -> Draws:
    """The numbered samples that these give. Every call that samples a model starts here.

    ``engine`` is the outcome of an earlier choice, which depends on the model and the options alone.
    """
    options = _checked(options, spins_of(model) is None)
    reduction, frustration = standard_form(model)
    rows = _asked_for(options, frustration)
    if engine is None and (rows[0].patience is None or rows[0].quick(reduction.problem)):
        engine, cause = rows[0].name, ""
    else:
        cause, known = _cause(reduction.problem, frustration, options), prepared(model, _choices)
        if engine is None and (engine := known.get(options)) is None:
            engine = known[options] = _choose(rows, reduction, options, cause)
    plan = next(row for row in rows if row.name == engine).plan(reduction, options)
    if isinstance(plan, str):
        raise ValueError(f"engine={engine!r} cannot serve: {plan}.")
    method = "exact-single-spin" if frustration and options.method == "exact" else options.method
    return Draws(model, options, seed, method, engine, plan, cause, draws_of)


def _asked_for(options: Options, frustration: str) -> list[Row]:
    rows = [row for row in ENGINES if row.method == options.method and options.scan in row.scans]
    if options.engine is not None and not (rows := [row for row in rows if row.name == options.engine]):
        raise ValueError(
            f"engine={options.engine!r} does not go with method={options.method!r} and scan={options.scan!r}"
        )
    if usable := [row for row in rows if (not frustration if row.bonds else not options.bonds)]:
        return usable
    defaults = Options()
    option = next(
        name
        for name in ("method", "bonds", "scan", "engine")
        if getattr(options, name) != getattr(defaults, name)
    )
    if frustration:
        raise NotFerromagneticError(
            f"{option}={getattr(options, option)!r} needs a ferromagnet, and {frustration}"
        )
    raise ValueError(f"the engine {rows[0].name!r} gives no bonds")


def _choices(_: Model) -> dict[Options, str]:
    return {}


def _choose(rows: list[Row], reduction: Reduction, options: Options, cause: str) -> str:
    """The cap has no part in the choice, so raising it changes no sample. It only rules out a refusal."""
    problem, uncapped = reduction.problem, options._replace(max_sweeps=None)
    wait = Wait(lambda: f"no exact engine is quick here, and a trial run goes on, since {cause}")
    racing: list[tuple[Row, Pilot]] = []
    priced: tuple[Row, Plan] | None = None
    for row in rows:
        plan = row.plan(reduction, uncapped)
        if isinstance(plan, str):
            continue
        if row.patience is None:
            priced = priced or (row, plan)
            continue
        racing.append((row, Pilot(plan, wait)))
        if len(racing) == 1 and racing[0][1].run(_HEAD_START * plan.cost, 1, _HEAD_START):
            return row.name
    if not racing and not priced:
        if len(rows) == 1:
            return rows[0].name  # whose plan says why not
        raise NotCoalescedError(f"no exact engine serves this model, since {cause}")
    if len(racing) == 1 and not priced and options.max_sweeps is not None:
        return racing[0][0].name
    place = race([pilot for _, pilot in racing], priced and priced[1], problem.graph)
    if place is not None:
        return [*racing, priced or racing[0]][place][0].name
    row, pilot = min(racing, key=lambda each: each[1].disagreement)
    if options.max_sweeps is not None:
        return row.name
    # In a field, or at a first-order transition, a droplet can end any deadlock at a stroke.
    hopeless = pilot.is_stuck() and problem.is_symmetric() and problem.has_negative_couplings()
    assert row.patience is not None
    if hopeless or not pilot.run(2**33 + 2**13 * problem.graph.m, 1, row.patience(problem.graph)):
        raise NotCoalescedError(
            f"no exact engine can draw this model in a reasonable time: after {pilot.sweeps:,.0f} sweeps, a "
            f"trial of {row.name!r} still had {pilot.disagreement:,.0f} places undecided. "
            f"That is because {cause}"
        )
    return row.name


def _cause(problem: SpinProblem, frustration: str, options: Options) -> str:
    """Why exact samples may be slow, and the way on."""
    cause = frustration or (
        "for q > 4 in two dimensions and q > 2 in three the transition is first order, and coalescence takes "
        "exponentially long near it."
    )
    if options.bonds:
        return cause
    return f'{cause} A higher temperature helps. Or pass method="mcmc", for samples with no proof.'


def _checked(options: Options, only_bonds: bool) -> Options:
    eps, method, scan, steps, bonds, max_sweeps, engine = options
    _checks.choice("method", method, METHODS)
    _checks.choice("scan", scan, SCANS)
    if engine is not None:
        _checks.choice("engine", engine, [row.name for row in ENGINES])
    eps = _checks.fraction("eps", eps, zero=method == "exact")
    if method != "exact" and max_sweeps is not None:
        raise ValueError(f"max_sweeps caps method='exact'. For method={method!r} pass steps=.")
    if method == "exact" and steps is not None:
        raise ValueError("method='exact' runs until it is done, and takes no steps=. max_sweeps= caps it.")
    steps = None if steps is None else _checks.integer("steps", steps)
    return Options(
        eps, method, scan, steps, bool(bonds) or only_bonds, _checks.max_sweeps(max_sweeps), engine
    )
