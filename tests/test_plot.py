import io
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import ferrospin as fs
from ferrospin._pictures.layout import layout
from support.graphs import SMALL

BLUE, GOLD, GREY = (31, 58, 95), (242, 185, 80), (205, 205, 205)
PATH = fs.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)])


@pytest.fixture
def ax():
    return Figure(figsize=(2, 2)).subplots()


def pixels(ax):
    return [[tuple(pixel) for pixel in row] for row in ax.images[-1].get_array().tolist()]


def dots(ax):
    return [tuple(row) for row in np.rint(ax.collections[-1].get_facecolors()[:, :3] * 255).tolist()]


def estimate(value, low, high):
    return fs.Estimate(value, low, high, 0.1, False, "test", False)


def test_a_lattice_is_an_image_of_the_chosen_sample(ax):
    samples = fs.sample(fs.Ising(fs.lattice((3, 5)), coupling=0.1), 3, rng=1)
    assert fs.plot.spins(samples, 2, ax=ax) is ax
    assert pixels(ax) == [[GOLD if s > 0 else BLUE for s in row] for row in samples.spins[2].reshape(3, 5)]


def test_a_chain_is_a_strip_and_a_block_shows_its_first_layer(ax):
    assert pixels(fs.plot.spins(fs.lattice(3), [1, -1, 1], ax=ax)) == [[GOLD, BLUE, GOLD]]
    assert pixels(fs.plot.spins(fs.lattice((2, 1, 2)), [1, -1, -1, -1], ax=ax)) == [[GOLD, BLUE]]


def test_potts_colours_all_differ(ax):
    fs.plot.spins(fs.lattice(40), [*range(39), 2**31 - 1], ax=ax)
    assert len(set(pixels(ax)[0])) == 40


def test_clusters_are_coloured_by_size(ax):
    fs.plot.clusters(PATH, [True, False, True, True, False], ax=ax)
    assert dots(ax) == [GOLD, GOLD, BLUE, BLUE, BLUE, GREY]


def test_blocks_are_those_of_the_contraction(ax):
    model = fs.Ising(PATH, coupling=[30, 0.1, 30, 30, 0.1])
    fs.plot.blocks(model, fs.sparsify(model, 0.01), ax=ax)
    assert dots(ax) == [GOLD, GOLD, BLUE, BLUE, BLUE, GREY]
    with pytest.raises(ValueError, match="of 6 vertices, but the graph has 4"):
        fs.plot.blocks(fs.lattice(4), fs.sparsify(model, 0.01), ax=ax)


def test_positions_are_taken_by_label(ax):
    fs.plot.spins([("a", "b")], [1, -1], ax=ax, positions={"b": (3, 4), "a": (1, 2)})
    assert ax.collections[-1].get_offsets().tolist() == [[1, 2], [3, 4]]


def test_labels_are_never_read_as_mathematics(ax):
    bad = r"$\nosuchsymbol{$"
    fs.plot.spins([(bad, r"\$a$_$")], [1, 1], ax=ax)
    fs.plot.observable([1], [{bad: estimate(1, 0, 2)}], bad, ax=ax, label="_" + bad)
    ax.set_axis_on()
    assert (len(ax.texts), len(ax.legend().get_texts())) == (2, 1)
    ax.figure.savefig(io.BytesIO(), format="png")
    ax.set_title(bad)
    with pytest.raises(ValueError):
        ax.figure.savefig(io.BytesIO(), format="png")


def test_error_bars_are_the_intervals_in_order_of_temperature(ax):
    results = [{"energy": estimate(5, 4, 7)}, {"energy": estimate(1, 0.5, 1.25)}]
    fs.plot.observable([3, 2], results, "energy", ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[2, 1], [3, 5]]
    assert [bar.tolist() for bar in ax.collections[0].get_segments()] == [
        [[2, 0.5], [2, 1.25]],
        [[3, 4], [3, 7]],
    ]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("temperature", "energy per vertex")


def test_a_scan_is_drawn_as_its_curve_its_band_and_its_runs(ax):
    model = fs.Ising(fs.lattice((4, 4)), coupling=1)
    scan, alone = (fs.temperature_scan(model, runs, 8, sweeps=32, rng=1) for runs in ([3, 2], [3]))
    fs.plot.observable(scan, "binder", ax=ax)
    x, y = ax.lines[-1].get_data()
    found, band = scan.at(x)["binder"], ax.collections[-1].get_paths()[0].vertices[:, 1]
    assert (x[0], x[-1]) == (2, 3) and y == pytest.approx(found.value)
    assert np.unique(band) == pytest.approx(np.unique([found.low, found.high]))
    assert ax.lines[0].get_xydata()[0] == pytest.approx([3, alone["binder"].value[0]])


def test_a_scan_s_curve_has_a_gap_where_its_runs_do_not_overlap(ax):
    scan = fs.temperature_scan(fs.Ising(fs.lattice((12, 12)), coupling=1), [1.5, 5], 4, sweeps=16, rng=1)
    with pytest.warns(UserWarning, match=r"gaps.* Add runs at [23]\."):
        fs.plot.observable(scan, ax=ax)
    cold, hot = (line.get_xdata() for line in ax.lines[-2:])
    assert cold.max() < 2 and hot.min() > 3


@pytest.mark.parametrize(("n", "edges"), [*SMALL.values(), (1, []), (30, [(0, v) for v in range(30)])])
def test_the_layout_keeps_vertices_apart(n, edges):
    points = layout(fs.Graph(edges, n))
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(n)
    assert gaps.min() > 0.2


def test_the_layout_unfolds_a_grid():
    graph = fs.lattice((16, 16), periodic=False)
    points = layout(graph)
    lengths = np.linalg.norm(points[graph.edges[:, 0]] - points[graph.edges[:, 1]], axis=1)
    assert lengths.max() < 1.5 * lengths.min()
    assert np.linalg.norm(points[0] - points[-1]) > 18 * lengths.mean()


def test_the_empty_graph_gets_a_new_empty_figure():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    ax = fs.plot.spins(fs.Graph([]), [])
    assert len(ax.collections[-1].get_offsets()) == 0
    pyplot.close(ax.figure)


def drawn(model=None, size=2):
    return fs.sample(model or fs.Ising(PATH, coupling=1), size, rng=1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fs.plot.spins(PATH), TypeError, "together with its spins"),
        (lambda: fs.plot.spins(PATH, [1, 1]), ValueError, r"one value per vertex \(6\)"),
        (lambda: fs.plot.spins(PATH, [0.5] * 6), ValueError, "spins of"),
        (lambda: fs.plot.spins(drawn(), 2), ValueError, "at most 1"),
        (lambda: fs.plot.spins(drawn(size=0)), ValueError, "no samples"),
        (lambda: fs.plot.spins(drawn(fs.RandomCluster(PATH, 0.5))), ValueError, "plot.clusters"),
        (lambda: fs.plot.spins(drawn(), positions={0: (0, 0)}), ValueError, "vertex 1"),
        (lambda: fs.plot.spins(drawn(), positions=np.ones((6, 3))), ValueError, r"shape \(6, 2\)"),
        (lambda: fs.plot.clusters(drawn()), ValueError, "bonds=True"),
        (lambda: fs.plot.clusters(PATH, [-1] * 5), ValueError, "True for an open bond"),
        (lambda: fs.plot.blocks(PATH, [0] * 6), TypeError, "result of sparsify"),
        (lambda: fs.plot.observable([1], [{"energy": 1}], "heat"), ValueError, "one of 'energy'"),
        (lambda: fs.plot.observable([1], "binder"), TypeError, "For several scans"),
        (lambda: fs.plot.observable([1], [0.5]), TypeError, "results of estimate"),
        (lambda: fs.plot.observable([1, 2], [estimate(1, 0, 2)]), ValueError, "one value per estimate"),
    ],
)
def test_bad_arguments_are_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_missing_matplotlib_gives_the_line_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"pip install 'ferrospin\[plot\]'"):
        fs.plot.spins(PATH, [1] * 6)


@pytest.mark.parametrize(
    "graph",
    [fs.lattice((3, 3), kind="kagome"), fs.lattice((4, 6), kind="honeycomb").subgraph(range(2, 24))],
    ids=str,
)
def test_new_kinds_and_vacancies_are_drawn_at_their_true_positions(graph):
    for ax in (fs.plot.spins(graph, np.ones(graph.shape)), fs.plot.links(graph, 1.0)):
        *lines, dots = ax.collections
        np.testing.assert_array_equal(dots.get_offsets(), graph.positions)
        segments = np.array([segment for each in lines for segment in each.get_segments()])
        lengths = np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1)
        assert set(lengths.round(9)) == {0.5, 1} and lengths.sum() == pytest.approx(graph.m)


def test_an_image_needs_no_edges(ax, monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "1")
    assert pixels(fs.plot.spins(fs.long_range(3, 1.0), [1, -1, 1], ax=ax)) == [[GOLD, BLUE, GOLD]]


def test_a_solid_shows_its_first_layer_of_cells():
    graph = fs.lattice((2, 3, 3), kind="fcc")
    dots = fs.plot.spins(graph, np.ones(graph.n)).collections[-1]
    np.testing.assert_array_equal(dots.get_offsets(), graph.positions[:36, 1:])
    assert not len(fs.plot.spins(graph.subgraph([]), []).collections[-1].get_offsets())


@pytest.mark.parametrize(
    ("size", "shown", "unit"),
    [(1e308, 1, "1e+308"), (1.7e308, 1.7, "1e+308"), (2e-300, 2, "1e-300"), (4e-310, 0.004, "1e-307")],
)
def test_huge_and_tiny_values_on_edges_are_drawn_in_a_unit_that_is_named(size, shown, unit):
    edges, values = [(0, 1), (1, 2)], [size / 2, -size]
    drawn = {
        "coupling": fs.plot.network(fs.Ising(edges, coupling=values), ax=Figure().subplots()),
        "value": fs.plot.links(edges, values, ax=Figure().subplots()),
    }
    for name, ax in drawn.items():
        ax.figure.draw_without_rendering()
        lines = ax.collections[0]
        assert lines.get_array().tolist() == pytest.approx([shown / 2, -shown])
        assert lines.colorbar.ax.get_ylabel() == f"{name} / {unit}"
        assert shown * 0.99 < lines.norm.vmax < shown * 1.3 and np.isfinite(lines.get_linewidths()).all()
