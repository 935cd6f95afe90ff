"""An unstored graph as its recipe. Reading one works out no weight, so its claimed size costs nothing."""

import math

import numpy as np

from ferrospin import _checks
from ferrospin._graph.graph import Graph
from ferrospin._graph.lattices import check_sides
from ferrospin._graph.unstored import Unstored, complete, long_range
from ferrospin._storage.archive import Archive
from ferrospin._storage.header import Header, Stored, need

UNSTORED = "unstored-graph"


def stored_recipe(graph: Unstored) -> Stored:
    arrays = {"kernel": graph._decay} if isinstance(graph._decay, np.ndarray) else {}
    torus = {"kind": "long-range", "sides": graph.shape, "sigma": None if arrays else graph._decay}
    recipe = torus if graph.shape else {"kind": "complete"}
    return Stored(arrays, {"vertices": graph.n, "graph": recipe}, (UNSTORED,))


def read_recipe(archive: Archive, header: Header) -> Graph:
    n, recipe = need(header, "vertices", "graph")
    n = _checks.integer("vertices", n)
    if _checks.choice("its graph's kind", need(recipe, "kind")[0], ("complete", "long-range")) == "complete":
        return complete(n)
    sides, sigma = need(recipe, "sides", "sigma")
    if (count := math.prod(sides := check_sides(sides))) != n:
        raise ValueError(f"its torus has {count:,} sites, and it has {n:,} vertices")
    if sigma is None:
        return long_range(sides, kernel=archive.read("kernel", np.float64, sides))
    return long_range(sides, sigma)
