"""The compiled parts of this package."""

include "lifts.pyx"
include "flips.pyx"
include "series_parallel.pyx"
include "sums.pyx"
include "contraction/weighted_graph.pyx"
include "contraction/forests.pyx"
include "contraction/growth.pyx"
