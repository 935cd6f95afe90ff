"""Which engine draws a model that none is known to be quick on, and whether any should start.

A sample that came back under a cap would be biased towards the states that coalesce quickly. So pilots
decide, by counting work, and then the samples run with no cap: meeting times have geometric tails. An
explicit cap has no part in the choice, so raising it changes no sample. It only rules out a refusal.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.kernels import Engine, Together
from ferrospin._engines.plan import Options, Plan, Row
from ferrospin._errors import NotCoalescedError
from ferrospin._exact.orders import narrow_vertices
from ferrospin._graph.graph import Graph
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.components import within
from ferrospin._reduce.reduction import Reduction
from ferrospin._reduce.standard import Standard, standardised
from ferrospin._sampling.pilot import Pilot, Wait

_SHORT = 2**22  # work within which one success could be luck, and a second costs little
_GROWTH = 1.25
_BATCH = 20  # the samples among which a set-up counts as shared
_NARROW = "elimination"
_STUCK_ATTEMPTS = 8  # deviations. Fewer do than for spins, since rejection's attempts are independent.


def race_work(graph: Graph) -> float:
    """What each engine may spend: some tenths of a second, or on a large graph some hundreds of sweeps."""
    return max(2**26, 400 * (graph.n + graph.m))


def _head_start(graph: Graph) -> int:
    """The sweeps within which the first engine is taken without a race.

    On a dense graph that is not tiny, the search for a narrow order is slow and mostly fails.
    """
    return 512 if graph.n > 32 and graph.m > 4 * graph.n else 128


def quickest(
    rows: Sequence[Row], standard: Standard, options: Options, cause: str
) -> tuple[str, Plan | None]:
    """An engine's name; or two joined by ``+``, if the first takes the narrow components.

    Also the plan that won, with what its pilot has set up, if the samples can use it.
    """
    plans: dict[str, Plan] = {}
    name = _choose(rows, standard, options, cause, plans)
    return name, plans.get(name) if options.max_sweeps is None else None


def _choose(
    rows: Sequence[Row], standard: Standard, options: Options, cause: str, plans: dict[str, Plan]
) -> str:
    """The plans that it tries, which have no cap, go into ``plans``."""
    reduction, problem = standard.reduction, standard.reduction.problem
    serving = [row for row in rows if row.serves(options, standard.frustration)]
    if options.engine is not None and "+" in options.engine:
        return _insist_on_two(rows, problem, options, cause)
    if serving[0].patience is None or serving[0].quick(problem):
        return serving[0].name
    wait = Wait(lambda: f"no exact engine is quick here, and a trial run goes on, since {cause}")
    pilots: dict[Row, Pilot] = {}
    prices: dict[Row, float] = {}
    for row in serving:
        plan = row.plan(reduction, options._replace(max_sweeps=None))
        if isinstance(plan, str):
            if row.name == _NARROW and (narrow := _narrow(problem)).any():
                wide = standardised(within(problem, ~narrow))
                return f"{_NARROW}+{_choose(rows, wide, options, cause, {})}"
            continue
        plans[row.name] = plan
        if row.patience is None:
            prices[row] = plan.cost + plan.setup / _BATCH
        else:
            pilots[row], sweeps = Pilot(plan, wait), _head_start(problem.graph)
            if len(pilots) == 1 and pilots[row].run(sweeps * plan.cost, 1, sweeps):
                return row.name
    if len(serving) == 1 and (not pilots or _is_capped(serving[0], problem.graph, options)):
        return serving[0].name  # if it cannot serve, its plan says why
    if not pilots and not prices:
        raise NotCoalescedError(f"no exact engine serves this model, since {cause}")
    return (_race(pilots, prices, problem.graph) or _persist(pilots, problem, options, cause)).name


def plan_named(name: str, rows: Sequence[Row], reduction: Reduction, options: Options) -> Plan | str:
    first, _, rest = name.partition("+")
    if not rest:
        return next(row for row in rows if row.name == first).plan(reduction, options)
    problem = reduction.problem
    narrow = _narrow(problem)
    kept = narrow | (problem.pinned() != 0), ~narrow
    one = plan_named(first, rows, Reduction(within(problem, kept[0])), options)
    other = plan_named(rest, rows, standardised(within(problem, kept[1])).reduction, options)
    if isinstance(one, str) or isinstance(other, str):
        return one if isinstance(one, str) else other
    in_one, in_other = (np.flatnonzero(mask).astype(np.int32) for mask in kept)

    def make_kernel() -> Engine:
        return Together(reduction, one.make_kernel(), in_one, other.make_kernel(), in_other)

    cost, setup = one.cost + other.cost, one.setup + other.setup
    return Plan(make_kernel, cost, other.error_bound, setup=setup, abreast=other.abreast)


def _insist_on_two(rows: Sequence[Row], problem: SpinProblem, options: Options, cause: str) -> str:
    first, _, second = str(options.engine).partition("+")
    rest = standardised(within(problem, ~(narrow := _narrow(problem))))
    serving = [row for row in rows if row.name == second and row.serves(options, rest.frustration)]
    if first != _NARROW or not narrow.any() or not serving or options.bonds:
        raise ValueError(
            f"engine={options.engine!r} cannot serve: two engines need narrow components for {_NARROW!r}, "
            "and wide ones that the second can draw."
        )
    return f"{first}+{_choose(serving, rest, options._replace(engine=second), cause, {})}"


def _is_capped(row: Row, graph: Graph, options: Options) -> bool:
    """Whether ``max_sweeps`` ends a hopeless sample."""
    return options.max_sweeps is not None and not _makes_attempts(row, graph)


def _makes_attempts(row: Row, graph: Graph) -> bool:
    """Whether it is rejection, whose pilot sees conflicts for undecided spins, and never goes on alone."""
    return not (row.patience and row.patience(graph))


def _narrow(problem: SpinProblem) -> NDArray[np.bool_]:
    """The vertices of the narrow components that have edges, if other components are wide."""
    linked = np.zeros(problem.graph.n, bool)
    linked[problem.graph.edges[problem.free_links()]] = True
    narrow = narrow_vertices(problem) & linked
    return narrow & (linked & ~narrow).any()


def _race(pilots: dict[Row, Pilot], prices: dict[Row, float], graph: Graph) -> Row | None:
    """All get the same work, which grows until one has succeeded or could have afforded a sample."""
    work, most = float(graph.n + graph.m + 64), race_work(graph)
    while work < most and min(prices.values(), default=math.inf) > work:
        work = min(_GROWTH * work, most)
        # A set-up is paid once, so it is not a sample's work, unless it is much of the leader's whole batch.
        batch = _BATCH * min((pilot.sample_cost() for pilot in pilots.values()), default=0)
        setups = {row: pilot.setup if 4 * pilot.setup < batch else 0 for row, pilot in pilots.items()}
        for row, pilot in pilots.items():
            if _makes_attempts(row, graph) and pilot.is_stuck(_STUCK_ATTEMPTS):
                continue
            # One success could be luck, and a rival that is still in its set-up has had no chance.
            early = work < max(_SHORT, *(setup * (rival is not row) for rival, setup in setups.items()))
            if pilot.run(min(work + setups[row], 4 * work), 2 if early else 1):
                return row
    costs = prices | {row: pilot.sample_cost() for row, pilot in pilots.items() if pilot.successes}
    return min(costs, key=costs.__getitem__, default=None)


def _persist(pilots: dict[Row, Pilot], problem: SpinProblem, options: Options, cause: str) -> Row:
    """The engine that came nearest goes on alone, unless it plainly never will meet."""
    graph = problem.graph
    row = min(pilots, key=lambda row: (_makes_attempts(row, graph), pilots[row].disagreement))
    pilot, sweeps = pilots[row], row.patience(graph) if row.patience else 0
    if _is_capped(row, graph, options):
        return row
    # In a field, or at a first-order transition, a droplet can end any deadlock. A dense graph has none.
    no_droplets = problem.is_symmetric() or 4 * graph.m > graph.n**2
    hopeless = no_droplets and problem.has_negative_couplings() and pilot.is_stuck()
    if not hopeless and pilot.run(2**33 + 2**13 * graph.m, 1, sweeps):
        return row
    left = f"still had {pilot.disagreement:,.0f} undecided" if sweeps and pilot.window else "had no success"
    raise NotCoalescedError(
        f"no exact engine can draw this model in a reasonable time (a trial of {row.name!r} {left}), "
        f"since {cause}"
    )
