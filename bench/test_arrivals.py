"""Weak couplings on stored graphs, and sparse real networks, in yardstick sweeps."""

import numpy as np
import pytest
from harness.graphs import complete
from harness.timing import timed, yardstick

import ferrospin as fs
from support.data import data_file

#: file -> the coupling at which a random graph with its degrees is critical
NETWORKS = {"facebook_combined.txt.gz": 0.0095, "out.opsahl-powergrid": 0.363}


def test_complete(beside, figures, quick):
    """Preparation aside."""
    n, size = (256, 20) if quick else (2048, 200)
    edges = complete(n)
    sampler = fs.Sampler(fs.Ising(edges, coupling=1 / n), 1)
    figures["engine"] = sampler.draw().engine
    beside(lambda _: sampler.draw(size), yardstick(edges, 1 / n), 1 if quick else 5, size)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", NETWORKS)
def test_network(beside, figures, quick, name):
    """Each batch starts from an edge array."""
    edges, size = fs.read_graph(data_file(name), weight=None).edges, 10 if quick else 300

    def run(seed):
        figures["engine"] = fs.sample(fs.Ising(edges, coupling=NETWORKS[name]), size, rng=seed).engine

    beside(run, yardstick(edges, NETWORKS[name]), 1 if quick else 7, size)


def test_heavy_and_light(beside, figures, quick):
    """A ring, with every other pair joined weakly, in a weak field. In samples by the sweep engine."""
    n, size = (128, 5) if quick else (1024, 50)
    edges = np.concatenate([fs.lattice(n).edges, complete(n)])
    model = fs.Ising(edges, coupling=np.where(np.arange(len(edges)) < n, 0.5, 0.3 / n), field=0.001)
    chosen, sweeps = fs.Sampler(model, 1), fs.Sampler(model, 1, engine="sweep")
    figures["engine"] = chosen.draw(3).engine
    sweeps.draw(3)
    beside(lambda _: chosen.draw(size), lambda: timed(sweeps.draw, 5)[0] / 5, 1 if quick else 3, size)
