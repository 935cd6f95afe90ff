import base64
import io
import re
import sys

import numpy as np
import pytest
from matplotlib.image import imread

import ferrospin as fs

DILUTED = fs.lattice((2, 3)).subgraph([0, 2, 3, 4])


def test_images_have_the_lattices_shape_and_mark_vacancies():
    whole = fs.sample(fs.Ising(fs.lattice((2, 3), kind="kagome"), temperature=3), 4, rng=1)
    assert whole.images.shape == (4, 2, 3, 3) and np.shares_memory(whole.images, whole.spins)
    for model, vacant in [(fs.Ising(DILUTED, temperature=3), 0), (fs.Potts(DILUTED, 3, temperature=3), -1)]:
        samples = fs.sample(model, 5, rng=1)
        assert samples.images.tolist() == [[[a, vacant, b], [c, d, vacant]] for a, b, c, d in samples.spins]
        np.testing.assert_array_equal(model.energy(samples.images), samples.energy)


def test_what_samples_lack_is_named():
    samples = fs.sample(fs.Ising([(0, 1)], coupling=1), rng=1)
    with pytest.raises(ValueError, match="images needs a lattice"):
        _ = samples.images
    with pytest.raises(ValueError, match="bonds=True"):
        samples.clusters()
    bonds = fs.sample(fs.RandomCluster(DILUTED, 0.5, 2), rng=1)
    with pytest.raises(TypeError, match="images needs spins"):
        _ = bonds.images
    with pytest.raises(ValueError, match="i must be at most 0"):
        bonds.clusters().sizes(1)


def by_search(graph, bonds):
    """Labels, and the axes along which a search that adds up displacements meets itself elsewhere."""
    steps = [[] for _ in range(graph.n)]
    for (u, v), step in zip(graph.edges[bonds], graph.displacements[bonds], strict=True):
        steps[u].append((v, step))
        steps[v].append((u, -step))
    labels, place, wraps = np.full(graph.n, -1), {}, np.zeros(graph.positions.shape[1], bool)
    in_cells = np.linalg.inv(graph._lattice.vectors)
    for root in range(graph.n):
        if labels[root] < 0:
            labels[root], place[root], queue = labels.max() + 1, 0, [root]
            for u in queue:
                for v, step in steps[u]:
                    if labels[v] < 0:
                        labels[v], place[v] = labels[u], place[u] + step
                        queue.append(v)
                    wraps |= np.abs((place[u] + step - place[v]) @ in_cells) > 0.5
    return labels, wraps


@pytest.mark.parametrize(
    ("graph", "p"),
    [
        (fs.lattice((5, 6)), 0.5),
        (fs.lattice((1, 2)), 0.5),
        (fs.lattice(5, neighbours=3), 0.3),
        (fs.lattice((4, 4), (False, True), "triangular"), 0.35),
        (fs.lattice((2, 2), kind="kagome", neighbours=2), 0.2),
        (fs.lattice((2, 2, 2), kind="fcc").subgraph(range(5, 32)), 0.15),
        (fs.lattice((24, 24)), 0.5),
    ],
    ids=str,
)
def test_clusters_are_those_of_a_plain_search(graph, p):
    samples = fs.sample(fs.RandomCluster(graph, p, 1), 40 if graph.n < 100 else 8, rng=1)
    found = samples.clusters()
    for i, bonds in enumerate(samples.bonds):
        labels, wraps = by_search(graph, bonds)
        assert (found.labels[i].tolist(), found.wraps[i].tolist()) == (labels.tolist(), wraps.tolist())
        sizes = np.bincount(labels).tolist()
        assert (found.sizes(i).tolist(), found.count[i], found.largest[i]) == (sizes, len(sizes), max(sizes))
    assert 0 < found.wraps.mean() < 1


def test_clusters_off_a_lattice_and_of_nothing():
    samples = fs.sample(fs.Ising([(0, 3), (1, 2), (3, 3)], coupling=[30, 0, 1]), 2, rng=1, bonds=True)
    found = samples.clusters()
    assert (found.labels.tolist(), found.sizes(-1).tolist(), found.wraps) == (
        [[0, 1, 2, 0]] * 2,
        [2, 1, 1],
        None,
    )
    assert fs.sample(fs.RandomCluster(DILUTED, 0.5, 2), 0).clusters().wraps.shape == (0, 2)
    for n in (0, 3):
        assert fs.sample(fs.RandomCluster(fs.Graph([], n), 0.5, 2)).clusters().count.tolist() == [n]


def thumbnails(samples):
    found = re.findall(r'base64,([^"]+)"', samples._repr_html_())
    return [np.rint(imread(io.BytesIO(base64.b64decode(data))) * 255) for data in found]


def test_a_notebook_shows_the_first_images_without_matplotlib(monkeypatch):
    samples = fs.sample(fs.Ising(fs.lattice((3, 5)), temperature=9), 9, rng=1)
    shown = np.array(thumbnails(samples))
    np.testing.assert_array_equal(shown[:, ::16, ::16, 0] == 242, samples.images[:4] > 0)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    samples.method = "<script>"
    assert "9 x 15 spins" in samples._repr_html_() and "<script>" not in samples._repr_html_()
    assert fs.sample(fs.Ising([(0, 1)], coupling=1))._repr_html_() is None
    assert fs.sample(samples.model, 0)._repr_html_() is None


@pytest.mark.parametrize(
    "graph",
    [fs.lattice((300, 210)), fs.lattice(5000), fs.lattice((120, 3), kind="kagome"), DILUTED.subgraph([4])],
    ids=str,
)
def test_a_thumbnail_is_small_whatever_the_lattice(graph):
    for model in (fs.Ising(graph, coupling=0), fs.RandomCluster(graph, 0.3, 1)):
        (shown,) = thumbnails(fs.sample(model, rng=1))
        assert max(shown.shape) <= 200 and shown[..., 3].any()
