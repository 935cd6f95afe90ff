"""Networks whose reliability is known from exact rational arithmetic."""

import networkx as nx

import ferrospin as fs
from support.data import data_file
from support.graphs import complete
from support.reliability import grid

GRAPHS = {
    "3x3": lambda: grid(3),
    "6x6": lambda: grid(6),
    "8x8": lambda: grid(8),
    "10x10": lambda: grid(10),
    "dodecahedron": nx.dodecahedral_graph,
    "K10": lambda: complete(10),
    "Arpanet": lambda: fs.read_graph(data_file("Arpanet19728.gml"), duplicates="keep"),
}
# The graph, two vertices that are farthest apart, a failure, and the chance that they are not joined.
BETWEEN_TWO = [
    ("dodecahedron", [0, 15], 0.1, 2.879601253e-3),
    ("dodecahedron", [0, 15], 0.01, 2.061891098e-6),
    ("dodecahedron", [0, 15], 1e-3, 2.006018089e-9),
    ("dodecahedron", [0, 15], 1e-6, 2.000006000e-18),
    ("8x8", [0, 63], 0.1, 0.0243387355),
    ("10x10", [0, 99], 0.1, 0.0243383769),
]
# Reliability at failures 0.9 and 0.5, and unreliability at 0.1 and 0.001.
TRUTHS = {
    "3x3": (1.384399000e-06, 1.052246094e-01, 5.301518472e-02, 4.015978904e-06),
    "6x6": (3.791490379e-23, 2.335218851e-03, 6.491230135e-02, 4.024021912e-06),
    "8x8": (1.760777457e-39, 9.650434225e-05, 7.497178347e-02, 4.032049879e-06),
    "dodecahedron": (1.942601555e-13, 2.455644310e-02, 2.286916406e-02, 2.003001184e-08),
    "K10": (6.436173875e-03, 9.804491752e-01, 1.000000360e-08, 1.000000000e-26),
    "Arpanet": (6.738054400e-25, 3.162771463e-06, 4.528714505e-01, 5.219954950e-05),
}
