"""Whatever the bytes, the result is a valid graph or a `GraphFormatError`."""

import contextlib
import gzip
import io
import random
import re

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._formats import FORMATS, listing, numerals
from ferrospin._formats.values import read_values
from support.files import rows
from support.graph_files import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

SEEDS = [
    *SAMPLES.values(),
    "# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n2\t0\n",
    "% bip posweighted\n% 3 2 2\n1 1 0.5\n1 2 1\n2 2 3\n",
    "1;2;0,5\n2;1;0,5\n2;3;1\n3;3;2\n",
    "a b {'weight': 1}\nb c {}\n",
    "a,b\nc,d\nd,e\n",
    "0 1 0\n1 0 1\n0 1 0\n",
    "3 2\n1 2\n2 3\n",
    "3 2 11 2\n1 1 2 5\n1 1 1 5 3 7\n1 1 2 7\n",
    "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "*Vertices 3 1\n*Matrix\n1 0\n",
    "label,h\n0,0.5\n1,2\n2,1\n",
]
PIECES = [
    *"\n\n\n\r\t ,,;|\"'#%*[]{}()<>&-+.0012e\0é\ufeff\xa0²٣\x1c",
    *("", "", "", "-1", "007", "1.0", "1e+02", "1e999", "nan", "1,000", "9" * 19, str(2**63), "9" * 5000),
    *("source", "target", "weight", "&#0;", "&#55296;", "sep=,\n"),
]


def mutations(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        parts = re.findall(r"[\w.]+|.|\n", rng.choice(SEEDS))
        for _ in range(rng.choice([1, 1, 2, 4])):
            at = rng.randrange(len(parts) + 1)
            span = rng.choice([0, 1, 1, 1, 5, 1000])
            parts[at : at + span] = [rng.choice(PIECES if rng.random() < 0.7 else parts or PIECES)]
        data = "".join(parts).encode(rng.choice(["utf-8"] * 8 + ["utf-16", "latin-1"]), "replace")
        if rng.random() < 0.03:
            data = bytearray(gzip.compress(data, mtime=0))
            data[rng.randrange(len(data))] ^= 1
        options = {
            "format": rng.choice(FORMATS) if rng.random() < 0.2 else None,
            "duplicates": rng.choice([None, None, None, "keep", "merge", "sum", "error"]),
            "weight": rng.choice(["auto"] * 5 + [None, "weight", 3]),
        }
        yield bytes(data), options


def outcome(data, options):
    try:
        graph = fs.read_graph(io.BytesIO(data), **options)
    except fs.GraphFormatError as error:
        assert len(str(error)) < 1000 and "\n" not in str(error)
        return None
    assert graph.edges.dtype == np.int32 and graph.edges.flags.c_contiguous
    assert graph.edges.shape == (graph.m, 2) and ((graph.edges >= 0) & (graph.edges < graph.n)).all()
    assert len(set(graph.labels)) == len(graph.labels) == graph.n
    assert graph.weights is None or (graph.weights.shape == (graph.m,) and np.isfinite(graph.weights).all())
    return tuple(graph.labels), rows(graph)


@pytest.mark.slow
def test_mutated_files_give_a_graph_or_a_format_error():
    accepted = sum(outcome(*case) is not None for case in mutations(0, 3000))
    assert 300 < accepted < 2700


@pytest.mark.slow
def test_the_scanner_reads_nothing_that_python_would_read_otherwise(monkeypatch):
    cases = list(mutations(1, 1200))
    scanned = [outcome(*case) for case in cases]
    monkeypatch.setattr(listing, "scan_edges", lambda *_: ([], None, []))
    monkeypatch.setattr(numerals, "scan_numbers", lambda *_: (np.empty(0), np.empty(0, np.int64)))
    for case, expected in zip(cases, scanned, strict=True):
        assert outcome(*case) == expected, case


@pytest.mark.parametrize("item", ["vertex", "edge"])
def test_mutated_files_give_values_or_a_format_error(item):
    graph = fs.Graph([(0, 1), (1, 2), (2, 0)])
    for data, _ in mutations(2, 400):
        with contextlib.suppress(fs.GraphFormatError):
            found = read_values(io.BytesIO(data), graph, item)
            assert found.shape == (3,) and np.isfinite(found).all()
