"""Other samplers behind one interface: ``count`` independent runs, their ``energies``, and their ``seconds``.

No set-up is timed: neither what the constructor does, nor what a peer repeats in each call.
"""

from typing import NamedTuple

import numpy as np

from harness import alps
from harness.timing import timed


class Case(NamedTuple):
    edges: np.ndarray
    coupling: float
    shape: tuple[int, ...] | None  #: of the torus, if the graph is one

    def states(self, start, count, seed):
        size = count, int(self.edges.max()) + 1
        if start == "all up":
            return np.ones(size, np.int8)
        return 2 * np.random.default_rng(seed).integers(2, size=size, dtype=np.int8) - 1


class Stepped:
    """A peer whose runs can ``advance`` by some sweeps and show their spins."""

    most_sweeps = np.inf  #: after which a pilot is dropped

    def __init__(self, case, method, start, count, seed):
        self._choice, self._done = (case, method, start), 0
        self.prepare(case, method, start, count, seed)

    def energies(self, sweeps, model):
        """Of each run, so many sweeps from its start. ``sweeps`` must grow from call to call."""
        spins, self._done = self.advance(sweeps - self._done), sweeps
        return model.energy(spins)

    def seconds(self, sweeps, count):
        """What so many sweeps add to a call for one sweep, for each of ``count`` new runs."""

        def call(length):
            return min(timed(type(self)(*self._choice, count, seed).advance, length)[0] for seed in range(3))

        return (call(1 + sweeps) - call(1)) / count


class Peapods(Stepped):
    """Each sweep is a single-spin sweep, and then a cluster update if one is asked for."""

    module, any_graph = "peapods", False
    methods = ("Metropolis + Swendsen–Wang", "Metropolis + Wolff", "Metropolis", "Gibbs")
    starts = ("random",)  # it takes no other

    def prepare(self, case, method, start, count, seed):
        import peapods

        self._model = peapods.Ising(case.shape, temperatures=np.array([1 / case.coupling]), n_replicas=count)
        # The public class neither takes a seed nor shows its spins.
        self._model._sim.reset(seed)
        single, _, cluster = method.partition(" + ")
        self._count, self._options = count, {"sweep_mode": single.lower(), "sequential": True}
        if cluster:
            mode = "wolff" if cluster == "Wolff" else "sw"
            self._options.update(cluster_update_interval=1, cluster_mode=mode)

    def advance(self, sweeps):
        with np.errstate(invalid="ignore"):  # all is warm-up, so that no time goes into its averages
            self._model.sample(sweeps, warmup_ratio=1.0, **self._options)
        return self._model._sim.get_spins().reshape(self._count, -1)


class Mcising(Stepped):
    """A Wolff sweep is one cluster."""

    module, any_graph = "mcising", False
    methods = ("Swendsen–Wang", "Wolff", "Metropolis")
    starts = ("all up", "random")

    def prepare(self, case, method, start, count, seed):
        import mcising

        algorithm, lattice = method.lower().replace("–", "_"), {2: "square", 3: "cubic"}[len(case.shape)]
        self._simulation = mcising.IsingSimulation(case.shape[0], 1, 0, 0, 0, seed, algorithm, lattice)
        self._spins, self._temperature = case.states(start, count, seed), 1 / case.coupling

    def advance(self, sweeps):
        for spins in self._spins:
            self._simulation.set_spins(spins)
            self._simulation.sweep(sweeps, temperature=self._temperature)
            spins[:] = self._simulation.get_spins().ravel()
        return self._spins


class Dwave(Stepped):
    """Its simulated annealer, held at the model's temperature."""

    module, any_graph = "dwave.samplers", True
    methods = ("Metropolis", "Gibbs")
    starts = ("all up", "random")

    def prepare(self, case, method, start, count, seed):
        import dimod
        from dwave.samplers import SimulatedAnnealingSampler

        self._spins = case.states(start, count, seed)
        self._labels = range(self._spins.shape[1])
        quadratic = *case.edges.T, np.full(len(case.edges), -case.coupling)
        self._model = dimod.BQM.from_numpy_vectors(np.zeros(len(self._labels)), quadratic, 0, "SPIN")
        self._sampler, self._method = SimulatedAnnealingSampler(), method
        self._rng = np.random.default_rng(seed)

    def advance(self, sweeps):
        found = self._sampler.sample(
            self._model,
            beta_schedule_type="custom",
            beta_schedule=np.ones(sweeps),
            initial_states=(self._spins, self._labels),
            proposal_acceptance_criteria=self._method,
            seed=int(self._rng.integers(2**31)),
        )
        assert found.variables == self._labels
        self._spins = found.record.sample
        return self._spins


class Openjij(Stepped):
    """The compiled layer under its ``SASampler``, which would convert the model in each call."""

    module, any_graph = "openjij", True
    methods = ("Swendsen–Wang", "Metropolis")
    starts = ("all up", "random")

    def prepare(self, case, method, start, count, seed):
        from openjij import cxxjij

        self._spins, self._rng = case.states(start, count, seed), np.random.default_rng(seed)
        graph = cxxjij.graph.Sparse(self._spins.shape[1])
        pairs, repeats = np.unique(np.sort(case.edges), axis=0, return_counts=True)
        for (u, v), coupling in zip(pairs.tolist(), case.coupling * repeats, strict=True):
            graph[u, v] = -coupling
        self._systems = [cxxjij.system.make_classical_ising(spins, graph) for spins in self._spins.tolist()]
        name = {"Swendsen–Wang": "SwendsenWang", "Metropolis": "SingleSpinFlip"}[method]
        self._run = getattr(cxxjij.algorithm, f"Algorithm_{name}_run")

    def advance(self, sweeps):
        for spins, system in zip(self._spins, self._systems, strict=True):
            self._run(system, int(self._rng.integers(1, 2**31)), [(1.0, sweeps)])
            spins[:] = system.spin[:-1] * system.spin[-1]  # the last spin stands for the field
        return self._spins


class Pyalps:
    """Its program ``spinmc``, which runs to its end and leaves the energy after each sweep.

    A Wolff sweep is one cluster. The time is that of as many flips while it measures nothing.
    """

    module, any_graph = "pyalps", False
    methods = ("Wolff", "Metropolis")
    starts = ("all up",)  # it takes no other
    most_sweeps = 3 * alps.BINS  # it measures the whole lattice after each cluster, however small

    def __init__(self, case, method, start, count, seed):
        self._task = case.shape, case.coupling, {"Wolff": "cluster", "Metropolis": "local"}[method]
        self._seeds, self._energies = range(seed, seed + count), np.empty((count, 0))

    def energies(self, sweeps, model):
        if sweeps > self._energies.shape[1]:
            length = alps.BINS if sweeps <= alps.BINS else max(4 * alps.BINS, 2 * sweeps)
            runs = [alps.run(*self._task, length, seed).series for seed in self._seeds]
            self._energies = np.array([run["Energy"] for run in runs])
            self._flips = np.mean([run.get("Cluster size", np.ones(length)) for run in runs], axis=0)
        return self._energies[:, sweeps - 1]

    def seconds(self, sweeps, count):
        return np.resize(self._flips, sweeps).sum() * alps.lattice_seconds(*self._task)


PEERS = {
    "peapods": Peapods,
    "mcising": Mcising,
    "dwave-samplers": Dwave,
    "openjij": Openjij,
    "pyalps": Pyalps,
}
