"""The compiled parts of this package that Python calls."""

include "adjacency.pyx"
include "components.pyx"
include "clusters.pyx"
include "owned_table.pyx"
include "dynamic.pyx"
