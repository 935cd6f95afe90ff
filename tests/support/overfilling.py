"""Inserts more edges in one call than there is memory for, and prints what is left."""

import numpy as np
import pytest

import ferrospin as fs
from support.starving import room_for

graph, (u, v) = fs.DynamicConnectivity(2000), np.triu_indices(1400)
graph.insert([0], [1])
with room_for(2**25), pytest.raises(MemoryError, match="working memory"):
    graph.insert(u, v)
print(graph.n_components, graph.component_size([0, 1, 2]).tolist())
