"""Exact samples of ferromagnetic Ising models on any graph."""

import importlib as _importlib
import typing as _typing

from ferrospin import _old_names as _old_names
from ferrospin._version import __version__ as __version__

# A name's module is imported when the name is first used, which keeps `import ferrospin` cheap.
# `__init__.pyi` says the same to type checkers.
_HOMES = {
    "Chain": "_sampling.chain",
    "DynamicConnectivity": "_connectivity.kernels",
    "Estimate": "_statistics.estimate",
    "Fit": "_fitting.result",
    "Graph": "_graph.graph",
    "GraphFormatError": "_errors",
    "Ising": "_models.ising",
    "NotCoalescedError": "_errors",
    "NotFerromagneticError": "_errors",
    "Potts": "_models.potts",
    "RandomCluster": "_models.random_cluster",
    "Sampler": "_sampling.sampler",
    "Samples": "_sampling.samples",
    "Scan": "_estimates.scan_result",
    "complete": "_graph.unstored",
    "correlations": "_estimates.marginals",
    "coupling_time": "_sampling.coupling_time",
    "crossing": "_estimates.scan_result",
    "edge_strengths": "_reduce.contraction.strengths",
    "estimate": "_estimates.averages",
    "even_subgraphs": "_sampling.even_subgraphs",
    "fit": "_fitting.fit",
    "get_include": "_embedding",
    "importance": "_reliability.importance",
    "lattice": "_graph.lattices",
    "likely_cuts": "_reliability.minimal_cuts",
    "load": "_sampling.samples",
    "log_partition": "_estimates.partition",
    "long_range": "_graph.unstored",
    "marginals": "_estimates.marginals",
    "mixing_steps": "_engines.paper.set_steps",
    "probabilities": "_estimates.marginals",
    "read_graph": "_formats",
    "reliability": "_reliability",
    "sample": "_sampling.sampler",
    "served": "_reliability.service",
    "sparsify": "_reduce.contraction.sparsified",
    "temperature_scan": "_estimates.scan",
    "unreliability": "_reliability",
}
_SUBMODULES = ("dimod", "native", "plot")

__all__ = list(_HOMES)


def __getattr__(name: str) -> _typing.Any:
    if name in _SUBMODULES:
        return _importlib.import_module(f"ferrospin.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'ferrospin' has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(f"ferrospin.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
