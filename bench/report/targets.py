"""The project's targets, and the figure that each is held against."""

from collections.abc import Callable
from statistics import geometric_mean
from typing import NamedTuple

from report.results import NotMeasured, Results
from report.text import number


class Target(NamedTuple):
    what: str
    unit: str
    limit: float
    figure: Callable[[Results], float]
    at_least: bool = False

    def judge(self, results):
        """The figure and the target as text, and the verdict."""
        goal = f"{'≥' if self.at_least else '≤'} {number(self.limit)}"
        try:
            value = self.figure(results)
        except NotMeasured:
            return "–", goal, "not measured"
        met = value >= self.limit if self.at_least else value <= self.limit
        return number(value), goal, "met" if met else "**missed**"


def _over(path, combine=max, key="ratio", **wanted):
    return lambda results: combine(results.values(path, key, **wanted))


def _speedup(path, combine=max):
    return lambda results: 1 / combine(results.values(path, "ratio"))


def _workloads(combine, variant):
    return _over("exact.workload", combine, variant=variant)


def _network(name):
    return _over("arrivals.network", name=name)


def _unstored(model):
    return _over("unstored.sample", model=model)


def _step_growth(results):
    small, large = results.values("paper.glauber_step", "ratio")
    return large / small


def cost_growth(records):
    """The greatest factor by which the time per edge rises from one size to a larger one."""
    costs = [record["seconds"] / record["edges"] for record in records]
    return max(later / cost for i, cost in enumerate(costs) for later in costs[i + 1 :])


def _dense_growth(results):
    return max(map(cost_growth, results.groups("sparsify.dense", "family").values()))


def _import_time(results):
    times = results.one("startup.startup")
    return times["first sample"] / times["numpy"]


def _thread_speedup(results):
    return 1 / results.one("exact.two_threads")["ratio"]


def _rare_speedup(results):
    found = results.one("reliability.rare_failure")
    return min(found["speedup"], found["speedup_without_exact_shortcuts"])


def _selection(results):
    found = results.one("fitting.selection")
    return found["f1"] / max(found["both"], found["either"])


SWEEPS, TIMES, GRID = "sweeps", "times", "graphillion's 10x10"
CUBIC = "3-regular sweeps"
TARGETS = [
    Target("Exact sample, geometric mean of five workloads", SWEEPS, 15, _workloads(geometric_mean, "plain")),
    Target("Exact sample, slowest workload", SWEEPS, 28, _workloads(max, "plain")),
    Target("Exact sample without AVX2, geometric mean", SWEEPS, 28, _workloads(geometric_mean, "scalar")),
    Target("Exact sample, shuffled, geometric mean", SWEEPS, 30, _workloads(geometric_mean, "shuffled")),
    Target("Exact sample, shuffled, slowest workload", SWEEPS, 55, _workloads(max, "shuffled")),
    Target("Exact sample, 1024x1024 critical", SWEEPS, 50, _over("exact.large_torus")),
    Target(
        "Its peak memory beyond the output",
        "bytes an edge",
        64,
        _over("exact.large_torus_memory", key="bytes"),
    ),
    Target(
        "One sample of a new 256x256 critical model", "samples of a batch", 1.5, _over("exact.single_call")
    ),
    Target(
        "Exact sample, stored complete graph, n = 2,048, K = 1/n", SWEEPS, 0.25, _over("arrivals.complete")
    ),
    Target("Exact sample, `facebook_combined`, K = 0.0095", SWEEPS, 3, _network("facebook_combined.txt.gz")),
    Target("Exact sample, the power grid, K = 0.363", SWEEPS, 3, _network("out.opsahl-powergrid")),
    Target("Exact sample, `complete(100_000)`, K = 1/n", CUBIC, 150, _unstored("complete")),
    Target("Exact sample, `long_range(100_000, 0.5)`, K = 0.229", CUBIC, 150, _unstored("ring")),
    Target("Exact sample, `long_range((1024, 1024), 1)`", CUBIC, 4000, _unstored("plane")),
    Target(
        "Its peak memory, in all", "bytes a spin", 300, _over("unstored.memory", key="bytes", model="plane")
    ),
    Target("Speed of two threads against one", TIMES, 1.8, _thread_speedup, at_least=True),
    Target("Each of 100,000 samples, 4x4 critical", SWEEPS, 60, _over("exact.small_torus")),
    Target("A new 8x8 `Ising` and one sample", "samples of a batch", 4, _over("exact.fitting_loop")),
    Target(
        "A draw from a Numba loop, 8x8 critical", "samples of a batch", 1.2, _over("embedding.jitted_draw")
    ),
    Target("Array calls of `DynamicConnectivity`, slowest", "C loops", 1.2, _over("embedding.array_calls")),
    Target("`Samples.clusters`, slowest workload", SWEEPS, 2, _over("geometry.clusters")),
    Target(
        "A data set of 100 x 1,000 images of 64x64",
        "MB",
        55,
        lambda r: _over("geometry.data_set", key="file")(r) / 1e6,
    ),
    Target("`Chain` sweep, slowest workload", SWEEPS, 1, _over("exact.chain")),
    Target('`"glauber"` step, 64x64 critical', "edge visits", 100, _over("paper.glauber_step", side=64)),
    Target('`"glauber"` step, 512x512 against 64x64', TIMES, 3, _step_growth),
    Target("`sparsify` where nothing contracts, slowest", SWEEPS, 5, _over("sparsify.nothing_contracts")),
    Target("`sparsify` on dense graphs, slowest", SWEEPS, 50, _over("sparsify.dense")),
    Target("Growth of its time per edge, 1e5 to 1e7 edges, worst", TIMES, 2, _dense_growth),
    Target("Import and a first sample", "`import numpy`", 1.3, _import_time),
    Target(
        "`log_partition`, 32x32 critical, eps 0.1", "exact samples", 500_000, _over("partition.log_partition")
    ),
    Target(
        "`read_graph`, 10 million edges", "`pandas.read_csv`", 1.5, _over("reading.reading", case="plain")
    ),
    Target("Its peak memory", "bytes an edge", 64, _over("reading.reading", key="bytes", case="plain")),
    Target(
        "`reliability`, 30x30, failure 0.1, eps 0.05", GRID, 1, _over("reliability.large_grid", failure=0.1)
    ),
    Target(
        "`reliability`, 30x30, failure 0.5, eps 0.1", GRID, 300, _over("reliability.large_grid", failure=0.5)
    ),
    Target("Speed of `unreliability` against plain Monte Carlo †", TIMES, 100, _rare_speedup, at_least=True),
    Target(
        "Reliability of complete graphs, time against edges",
        "exponent",
        1.3,
        _over("reliability.complete_graphs", key="exponent"),
    ),
    Target(
        "Exact reliability between terminals, against graphillion",
        TIMES,
        30,
        _over("reliability.exact_between_terminals", min, "speedup"),
        at_least=True,
    ),
    Target(
        "Exact `importance` of all edges",
        "reliabilities",
        4,
        _over("reliability.exact_between_terminals", key="importance"),
    ),
    Target(
        "Sampled `unreliability` between terminals, slowest",
        GRID,
        5,
        _over("reliability.sampled_between_terminals"),
    ),
    Target(
        "Tiny reliabilities, against plain cluster popping",
        TIMES,
        5,
        _over("reliability.tuned_popping", min, "speedup"),
        at_least=True,
    ),
    Target(
        "Elimination of ±J grids, against dwave's, least",
        TIMES,
        3,
        _speedup("elimination.glass"),
        at_least=True,
    ),
    Target("Its peak memory, most", "GiB", 1, lambda r: _over("elimination.memory", key="bytes")(r) / 2**30),
    Target("Antiperiodic 64x64 critical, by rejection", "periodic samples", 4, _over("beyond.antiperiodic")),
    *(
        Target(
            f"Blocks in Gaussian fields, against single spins, {which} of 8 draws",
            TIMES,
            10,
            _speedup("blocks.gaussian_fields", combine),
            at_least=True,
        )
        for which, combine in (("geometric mean", geometric_mean), ("least", max))
    ),
    Target("Refusal of a ±J 8x8x8 glass at T = 2", "seconds", 3, _over("beyond.refusal", key="seconds")),
    Target("Heat-bath sweep, slowest", "dwave's Gibbs sweeps", 1, _over("mcmc.heat_bath_sweep")),
    *(
        Target(
            f"Efficiency of {what}, {how}",
            "the best peer's",
            limit,
            _over("averages.efficiency", of, key),
            True,
        )
        for what, key, goal in (
            ("the susceptibility, long chains", "susceptibility", 3),
            ("the Binder cumulant, long chains", "binder", 2),
            ("the susceptibility, default chains", "default", 1.5),
        )
        for how, of, limit in (("geometric mean", geometric_mean, goal), ("least", min, 1))
    ),
    Target("A scan's curve of 50 temperatures, most", "50 estimates", 0.2, _over("scans.curve")),
    Target("`fit`, 24 variables, slowest", "`log_partition`", 40, _over("fitting.exact", all_pairs=True)),
    Target("Error of an exact fit's moments, most", "", 1e-6, _over("fitting.exact", key="gap")),
    Target("`fit` to one state, slowest", "exact samples", 200, _over("fitting.one_state")),
    Target("Its Monte Carlo error, most", "standard errors", 0.25, _over("fitting.one_state", key="error")),
    Target(
        "Pseudo-likelihood against scikit-learn, least",
        TIMES,
        3,
        _speedup("fitting.pseudo_likelihood"),
        at_least=True,
    ),
    Target("F1 of `sparse=True`", "the better peer's", 1, _selection, at_least=True),
]
