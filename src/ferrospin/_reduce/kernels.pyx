"""The compiled parts of this package."""

include "contraction/weighted_graph.pyx"
include "contraction/forests.pyx"
include "contraction/growth.pyx"
