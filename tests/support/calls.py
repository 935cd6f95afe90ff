"""Every public call that can run for long, so that one check can be made of them all.

Each takes a graph and a `size`, which its running time grows with. Those in `THREADED` take `workers` too.
"""

import numpy as np

import ferrospin as fs
from support.averages import by_chains


def plain(graph):
    return fs.Ising(graph, coupling=0.2)


def weighted(graph):
    return fs.Ising(graph, coupling=np.linspace(0.1, 0.2, graph.m), field=0.05)


def frustrated(graph):
    return fs.Ising(graph, coupling=np.resize([0.05, 0.05, -0.05, 0.05, -0.05], graph.m))


def tight(graph):
    """At a coupling for which strong sets must be searched for."""
    return fs.Ising(graph, coupling=2.2 * np.log(graph.n + 50))


def _sampling(make_model, **fixed):
    return lambda graph, size, **options: fs.sample(make_model(graph), size, rng=1, **fixed, **options).spins


def _stepping(method):
    def call(graph, size, **options):
        return fs.sample(weighted(graph), 2, rng=1, method=method, steps=1000 * size, **options).spins

    return call


def _averaging(function):
    return lambda graph, size, **options: function(weighted(graph), size + 1, rng=1, **options)


def _narrowing(function, failure, **fixed):
    def call(graph, size, **options):
        return function(graph, failure, 0.9 / size**0.55, 0.5, rng=1, **fixed, **options)

    return call


THREADED = {
    "sample": _sampling(plain),
    "sample with weights, a field and bonds": _sampling(weighted, bonds=True),
    "sample, contracted": _sampling(tight, bonds=True),
    "sample, Potts": _sampling(lambda graph: fs.Potts(graph, 3, coupling=0.3)),
    "sample, frustrated": _sampling(frustrated),
    "sample, random scan": _sampling(plain, scan="random"),
    "sample, glauber": _stepping("glauber"),
    "sample, jerrum-sinclair": _stepping("jerrum-sinclair"),
    "estimate": _averaging(fs.estimate),
    "estimate, Wolff": lambda graph, size, **options: fs.estimate(
        plain(graph), 2, observables=["cluster_sizes"], sweeps=size, update="wolff", rng=1, **options
    ),
    "marginals": _averaging(by_chains(fs.marginals)),
    "correlations": _averaging(by_chains(fs.correlations)),
    "probabilities": _averaging(by_chains(fs.probabilities)),
    "log_partition": lambda graph, size, **options: fs.log_partition(
        plain(graph), graph.m / 10 / size**0.6, 0.5, rng=1, **options
    ),
    "reliability": _narrowing(fs.reliability, 0.3),
    "unreliability": _narrowing(fs.unreliability, 0.02),
    "unreliability, terminals": _narrowing(fs.unreliability, 0.02, terminals=[0, 3], vertex_failure=0.01),
    "importance": _narrowing(fs.importance, 0.3, terminals=[0, 3]),
    "served": lambda graph, size, **options: fs.served(graph, 0.3, [0], size, rng=1, **options),
}
CALLS = THREADED | {
    "coupling_time": lambda graph, size: fs.coupling_time(plain(graph), size, 1),
    "coupling_time, random scan": lambda graph, size: fs.coupling_time(plain(graph), size, 1, "random"),
    "even_subgraphs": lambda graph, size: fs.even_subgraphs(plain(graph), size, rng=1),
    "Chain": lambda graph, size: fs.Chain(weighted(graph), 1).run(2, thin=size).spins,
    "sparsify": lambda graph, size: fs.sparsify(tight(graph), 1e-3).block,
    "likely_cuts": lambda graph, size: [chance for _, chance in fs.likely_cuts(graph, 0.1, size)],
    "edge_strengths": lambda graph, size: fs.edge_strengths(graph),
}


def fingerprint(result):
    """Equal for equal results."""
    if isinstance(result, dict):
        return [fingerprint(value) for value in result.values()]
    return np.asarray(result).tobytes()
