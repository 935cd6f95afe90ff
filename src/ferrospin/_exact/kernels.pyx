"""The compiled parts of this package."""

include "filled_graph.pyx"
include "search.pyx"
include "tree.pyx"
include "tables.pyx"
include "passes.pyx"
include "drawing.pyx"
include "engine.pyx"
