from ferrospin import dimod as dimod
from ferrospin import native as native
from ferrospin import plot as plot
from ferrospin._connectivity.kernels import DynamicConnectivity as DynamicConnectivity
from ferrospin._embedding import get_include as get_include
from ferrospin._engines.paper.set_steps import mixing_steps as mixing_steps
from ferrospin._errors import GraphFormatError as GraphFormatError
from ferrospin._errors import NotCoalescedError as NotCoalescedError
from ferrospin._errors import NotFerromagneticError as NotFerromagneticError
from ferrospin._estimates.averages import estimate as estimate
from ferrospin._estimates.marginals import correlations as correlations
from ferrospin._estimates.marginals import marginals as marginals
from ferrospin._estimates.marginals import probabilities as probabilities
from ferrospin._estimates.partition import log_partition as log_partition
from ferrospin._estimates.scan import temperature_scan as temperature_scan
from ferrospin._estimates.scan_result import Scan as Scan
from ferrospin._estimates.scan_result import crossing as crossing
from ferrospin._fitting.fit import fit as fit
from ferrospin._fitting.result import Fit as Fit
from ferrospin._formats import read_graph as read_graph
from ferrospin._graph.graph import Graph as Graph
from ferrospin._graph.lattices import lattice as lattice
from ferrospin._graph.unstored import complete as complete
from ferrospin._graph.unstored import long_range as long_range
from ferrospin._models.ising import Ising as Ising
from ferrospin._models.potts import Potts as Potts
from ferrospin._models.random_cluster import RandomCluster as RandomCluster
from ferrospin._reduce.contraction.sparsified import sparsify as sparsify
from ferrospin._reduce.contraction.strengths import edge_strengths as edge_strengths
from ferrospin._reliability import reliability as reliability
from ferrospin._reliability import unreliability as unreliability
from ferrospin._reliability.importance import importance as importance
from ferrospin._reliability.minimal_cuts import likely_cuts as likely_cuts
from ferrospin._reliability.service import served as served
from ferrospin._sampling.chain import Chain as Chain
from ferrospin._sampling.coupling_time import coupling_time as coupling_time
from ferrospin._sampling.even_subgraphs import even_subgraphs as even_subgraphs
from ferrospin._sampling.sampler import Sampler as Sampler
from ferrospin._sampling.sampler import sample as sample
from ferrospin._sampling.samples import Samples as Samples
from ferrospin._sampling.samples import load as load
from ferrospin._statistics.estimate import Estimate as Estimate
from ferrospin._version import __version__ as __version__

__all__ = [
    "Chain",
    "DynamicConnectivity",
    "Estimate",
    "Fit",
    "Graph",
    "GraphFormatError",
    "Ising",
    "NotCoalescedError",
    "NotFerromagneticError",
    "Potts",
    "RandomCluster",
    "Sampler",
    "Samples",
    "Scan",
    "complete",
    "correlations",
    "coupling_time",
    "crossing",
    "edge_strengths",
    "estimate",
    "even_subgraphs",
    "fit",
    "get_include",
    "importance",
    "lattice",
    "likely_cuts",
    "load",
    "log_partition",
    "long_range",
    "marginals",
    "mixing_steps",
    "probabilities",
    "read_graph",
    "reliability",
    "sample",
    "served",
    "sparsify",
    "temperature_scan",
    "unreliability",
]
