"""The faults, as replacements in the source."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from support.spin_models import MODELS
from verification.at_once import complete_copies_row
from verification.checks import require
from verification.contraction import hubs_row
from verification.enumerated import large_q_row, spins_row

_ENGINE_TESTS = ("tests/engines/test_sweep_scan.py",)
_SAMPLE_TESTS = ("tests/sampling/test_exact.py", "-k", "enumeration or kaufman or independent")


class Fault(NamedTuple):
    name: str
    file: str
    replacements: dict[str, str]
    quick_tests: tuple[str, ...] = _ENGINE_TESTS  # arguments of pytest
    statistical_tests: tuple[str, ...] = _SAMPLE_TESTS
    sharp_test: Callable = partial(spins_row, "exact: K5", MODELS["zero field"], 10**7)

    def patched(self, package):
        text = (package / self.file).read_text("utf-8")
        for old, new in self.replacements.items():
            require(
                text.count(old) == 1,
                f"the fault {self.name!r} no longer applies: {self.file} has {old!r} {text.count(old)} times",
            )
            text = text.replace(old, new)
        return text

    def sharp_verdict(self):
        row = self.sharp_test()
        return f'{"misses" if row.passed else "catches"} it: "{row.subject}", {row.outcome.found}'


_RETRY = "BOUNDING, tried)\n"
_THRESHOLDS = "thresholds_of(self.coupling[0 if self.alike else e] / self.scale, self.q)\n"
_SEARCH = "    blocks, maximal = _search(WeightedGraph(graph.n, graph.edges), k, strengths, first_level=2)\n"
# Merge any two vertices that have k disjoint paths between them, wherever those run.
_BY_FLOWS = """\
    from scipy.sparse import csgraph, csr_array
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]])
    matrix = csr_array((np.ones(len(arcs), np.int32), tuple(arcs.T)), (graph.n, graph.n))
    heavy = np.flatnonzero(matrix.sum(axis=1) >= k).tolist()
    pairs = [(u, v) for u in heavy for v in heavy if u < v]
    tied = np.array([each for each in pairs if csgraph.maximum_flow(matrix, *each).flow_value >= k], np.int32)
    blocks, maximal = _unless_single(*components(graph.n, tied.reshape(-1, 2))), True
"""

FAULTS = [
    Fault(
        "fresh random numbers on a restart",
        "_engines/sweep/sweep_scan.pyx",
        {_RETRY: "BOUNDING, 0)\n            self.updates.tweak += <uint32_t>self.depth.sweeps\n"},
        # Few samples restart, so the bias is slight: ten million samples of K5's spins miss it.
        sharp_test=partial(large_q_row, 10**7),
    ),
    Fault(
        "stopping at the first forward meeting",
        "_engines/sweep/sweep_scan.pyx",
        {
            # With epochs of one sweep, the state can be read after any sweep.
            "first_start(&self.depth)": "self.longest_epoch, self.depth.sweeps = 1, self.depth.cap",
            "if self.remaining and self.swept:": "if self.remaining and self.mode != MET:",
            ">> (WINDOW - 1) & 1": ">> (WINDOW - 1 - self.remaining % WINDOW) & 1",
        },
    ),
    Fault(
        "an edge counted in its own query",
        "_engines/sweep/block.pxd",
        {"horizon_at(block.clock + places[i])": "horizon_at(block.clock + places[i] - 1)"},
    ),
    Fault(
        "rho off by 1%",
        "_engines/sweep/coupled.pyx",
        {
            f"return {_THRESHOLDS}": (
                f"cdef Thresholds right = {_THRESHOLDS}"
                "        return Thresholds(right.rho - right.rho // 100, right.p)\n"
            )
        },
    ),
    Fault(
        "a block updated at once, despite a conflict",
        "_engines/sweep/at_once.pxd",
        {"cdef bint checked = False": "cdef bint checked = True"},
        sharp_test=partial(complete_copies_row, 5000),
    ),
    Fault(
        "contracting on local connectivity",
        "_reduce/contraction/blocks.py",
        {_SEARCH: _BY_FLOWS},
        ("tests/contraction/test_blocks.py",),
        ("tests/contraction/test_contraction.py", "-k", "bonds or hubs"),
        partial(hubs_row, 20_000),
    ),
]
