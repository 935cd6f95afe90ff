"""The result of sampling."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ferrospin._graph.geometry import as_images
from ferrospin._models.model import Model, Spins, needing_spins, spins_of
from ferrospin._sampling import tables
from ferrospin._seeds import Seed

if TYPE_CHECKING:
    from ferrospin._sampling.clusters import Clusters

#: For samples that were stored without their engine.
_ENGINE_OF = {"exact": "sweep", "exact-single-spin": "single-spin"}


class Samples:
    """States of a model, one a row, and what is proven about them.

    ``len(samples)`` is their number, and ``numpy.asarray(samples)`` the spins (for a ``RandomCluster``,
    the bonds). In a notebook, the first few samples of a lattice show as pictures.

    Attributes
    ----------
    spins : array of shape (size, n), or None
        +1 or -1 as int8, or Potts colours. ``None`` for a ``RandomCluster``.
    bonds : bool array of shape (size, m), or None
        Which of the graph's edges are open, if they were asked for.
    error_bound : float or None
        A proven bound on the total-variation distance of each sample from the model's distribution.
        ``None`` if nothing is proven.
    method : str
        The ``method`` asked for, except that exact samples of a model that is no ferromagnet have
        ``"exact-single-spin"``.
    engine : str
        What ran, such as ``"sweep"`` or ``"elimination"``. If components differ, theirs are joined by ``+``.
    r_hat : float or None
        For ``method="mcmc"``, how far the runs disagree: above 1.01 they have not mixed.
    work : int64 array of shape (size,)
        The updates spent on each sample.

    Examples
    --------
    >>> samples = fs.sample(fs.Ising(fs.lattice((4, 4)), coupling=0.4), 10, rng=1)
    >>> samples
    Samples(10 x 16 spins, method='exact', error_bound=0)
    >>> samples.energy.shape
    (10,)
    """

    __module__ = "ferrospin"
    __slots__ = (
        "_energy", "_magnetization", "_model", "_seed", "_start", "bonds", "engine", "error_bound", "method",
        "r_hat", "spins", "work",
    )  # fmt: skip

    def __init__(
        self,
        model: Model,
        spins: NDArray[Any] | None,
        bonds: NDArray[np.bool_] | None,
        work: NDArray[np.int64],
        method: str,
        error_bound: float | None,
        seed: Seed,
        start: int,
        engine: str | None = None,
        r_hat: float | None = None,
    ) -> None:
        self._model, self._seed, self._start = model, seed, start
        self.spins, self.bonds, self.work = spins, bonds, work
        self.method, self.error_bound = method, error_bound
        self.engine, self.r_hat = engine or _ENGINE_OF.get(method, method), r_hat
        self._energy: NDArray[np.float64] | None = None
        self._magnetization: NDArray[np.float64] | None = None

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        method = state[1]["method"]
        for name, value in {"engine": _ENGINE_OF.get(method, method), "r_hat": None, **state[1]}.items():
            setattr(self, name, value)

    @property
    def model(self) -> Model:
        """The model that was sampled."""
        return self._model

    @property
    def labels(self) -> Sequence[Hashable]:
        """The name of each column of ``spins``."""
        return self._model.graph.labels

    @property
    def energy(self) -> NDArray[np.float64] | None:
        """H of each sample, worked out from ``spins`` when first asked for."""
        if self._energy is None and self.spins is not None and (kind := spins_of(self._model)):
            self._energy = kind.energies(self._rows(kind))
        return self._energy

    @property
    def magnetization(self) -> NDArray[np.float64] | None:
        """The mean spin of each sample. For Potts, (q * largest colour's share - 1) / (q - 1)."""
        if self._magnetization is None and self.spins is not None and (kind := spins_of(self._model)):
            self._magnetization = kind.magnetizations(self._rows(kind))
        return self._magnetization

    @property
    def images(self) -> NDArray[Any]:
        """On a lattice, ``spins`` in the shape ``(size, *graph.shape)``.

        A vacancy is 0 for Ising and -1 for Potts. Without vacancies this is a view of ``spins``.

        Examples
        --------
        >>> fs.sample(fs.Ising(fs.lattice((4, 6)), coupling=0.4), 10, rng=1).images.shape
        (10, 4, 6)
        """
        kind = needing_spins(self._model, "images")
        if self._model.graph.shape is None:
            raise ValueError(
                "images needs a lattice or a long-range torus, and this graph has no shape. Use spins."
            )
        return as_images(self._model.graph, self._rows(kind), 0 if kind.signed else -1)

    def clusters(self) -> Clusters:
        """The clusters of each sample's open bonds. An Ising or Potts model needs ``bonds=True``.

        Returns
        -------
        labels : int32 array of shape (size, n)
            Each vertex's cluster. They are numbered from 0, in the order of their first vertices.
        count, largest : arrays of shape (size,)
            The number of clusters, lone vertices included, and the number of vertices in the largest.
        sizes : function
            ``sizes(i)[c]`` is the number of vertices in cluster ``c`` of sample ``i``.
        wraps : bool array of shape (size, d), or None off a lattice
            Whether some cluster winds round each axis. None can round an open one.

        Examples
        --------
        >>> found = fs.sample(fs.RandomCluster(fs.lattice((4, 4)), 1.0, 2), rng=1).clusters()
        >>> found.count, found.sizes(0), found.wraps
        (array([1]), array([16]), array([[ True,  True]]))
        """
        from ferrospin._sampling.clusters import clusters_of

        if self.bonds is None:
            raise ValueError(
                "clusters() needs bonds, and these samples have none. Draw them with bonds=True."
            )
        return clusters_of(self._model.graph, self.bonds)

    def _measure_now(self) -> None:
        """For spins in an array that its owner will fill again."""
        self._energy, self._magnetization = self.energy, self.magnetization

    def _rows(self, kind: Spins) -> NDArray[Any]:
        """The spins as kernels need them, even if the caller has reshaped or replaced the array."""
        return np.ascontiguousarray(self.spins, kind.dtype).reshape(len(self), self._model.graph.n)

    def to_binary(self, *, dtype: DTypeLike | None = None) -> NDArray[Any]:
        """Ising spins as 0 and 1, the variables of ``Ising.from_binary`` and of dimod's ``BINARY``.

        They are int8, in which a product such as ``b.T @ b`` wraps round past 127: for that, pass
        ``dtype=int`` or ``dtype=float``.
        """
        if not ((kind := spins_of(self._model)) and kind.signed):
            raise TypeError(f"only Ising spins convert to 0 and 1, not those of {type(self._model).__name__}")
        return tables.as_type((np.asarray(self) > 0).view(np.int8), dtype)

    def to_pandas(self, *, dtype: DTypeLike | None = None, binary: bool = False) -> Any:
        """A ``DataFrame`` with a copy of the spins: a row per sample number and a column per label.

        For a ``RandomCluster`` it holds the bonds, with a column per edge number. ``attrs`` has
        ``method`` and ``error_bound``.

        Parameters
        ----------
        dtype : data type, optional
            By default that of the spins, usually int8, in which a product such as ``frame.T @ frame`` wraps
            round past 127: for that, pass ``int`` or ``float``.
        binary : bool
            Ising spins as 0 and 1, as from ``to_binary``.

        Examples
        --------
        >>> model = fs.Ising([("a", "b"), ("b", "c")], coupling=0.5)
        >>> list(fs.sample(model, 4, rng=1).to_pandas().columns)
        ['a', 'b', 'c']
        """
        labels = None if self.spins is None else self.labels
        states = tables.as_type(self.to_binary() if binary else np.asarray(self), dtype)
        return tables.data_frame(states, self._start, labels, self._proof())

    def to_xarray(self) -> Any:
        """A ``Dataset`` with copies of ``spins``, ``bonds``, ``energy``, ``magnetization`` and ``work``.

        Those that are ``None`` are left out. The dimensions are ``sample``, ``vertex`` and ``edge``.
        ``attrs`` has ``method`` and ``error_bound``, which is NaN if nothing is proven.

        Examples
        --------
        >>> model = fs.Ising([("a", "b"), ("b", "c")], coupling=0.5)
        >>> fs.sample(model, 4, rng=1).to_xarray().spins.sel(vertex="b").shape
        (4,)
        """
        arrays = self._arrays("spins", "bonds", "energy", "magnetization", "work")
        return tables.dataset(arrays, self._start, self.labels, self._proof())

    def save(self, path: str | os.PathLike[str], *, packed: bool = False) -> None:
        """Write an ``.npz`` file with the samples, their model, seed, method and error bound.

        ``load`` reads it back in this and every later release, and ``numpy.load`` opens it without
        pickle. A file already at ``path`` is replaced whole or not at all. No suffix is added.

        Parameters
        ----------
        path : str or path
        packed : bool
            Keep a bit for each Ising spin and bond, as few as will do for a Potts colour, and a lattice's
            recipe in place of its edges. Release 0.1 cannot read such a file.

        Raises
        ------
        TypeError
            A label is not a string, a number, bytes, ``None``, or a tuple or frozenset of those.
            Nothing has been written.

        See Also
        --------
        load
        """
        from ferrospin._storage import atomic, header, layout, packing

        model, rows = self._model, self._arrays("spins", "bonds", "work")
        packing.check_rows(model, rows)
        origin = layout.Origin(
            model, self.method, self.error_bound, self._seed, self._start, self.engine, self.r_hat
        )
        contents = layout.Contents([origin], len(self), "bonds" in rows, bool(packed))
        stored, arrays = contents.stored(), packing.pack(model, rows) if packed else rows
        with atomic.replacing(path) as file:
            header.write(file, stored, contents.columns(), lambda name: [arrays[name]])

    def _arrays(self, *names: str) -> dict[str, NDArray[Any]]:
        return {name: array for name in names if (array := getattr(self, name)) is not None}

    def _proof(self) -> dict[str, Any]:
        return {"method": self.method, "error_bound": self.error_bound}

    def __len__(self) -> int:
        return len(self.work)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        states = self.bonds if self.spins is None else self.spins
        if copy is None:
            return np.asarray(states, dtype)
        return np.array(states, dtype, copy=copy)

    def __repr__(self) -> str:
        graph = self._model.graph
        kinds = ((self.spins, f"{graph.n} spins"), (self.bonds, f"{graph.m} bonds"))
        row = " and ".join(text for array, text in kinds if array is not None)
        bound = "None" if self.error_bound is None else f"{self.error_bound:.3g}"
        return f"Samples({len(self)} x {row}, method={self.method!r}, error_bound={bound})"

    def _repr_html_(self) -> str | None:
        """``None`` makes a notebook show the ``repr``."""
        from ferrospin._pictures.thumbnails import MOST_SHOWN, as_html

        graph = self._model.graph
        if graph.shape is None or not graph.n or not len(self):
            return None
        if self.spins is not None:
            return as_html(repr(self), graph, self.spins[:MOST_SHOWN], groups=False)
        from ferrospin._sampling.clusters import clusters_of

        return as_html(
            repr(self), graph, clusters_of(graph, np.asarray(self)[:MOST_SHOWN]).labels, groups=True
        )


def load(path: str | os.PathLike[str]) -> Any:
    """Read what ``Samples.save``, ``Scan.save`` or ``ferrospin sample -o FILE.npz`` wrote.

    The whole file is checked, and no code in it can run. A damaged file, or one that claims more than it
    holds, is refused before memory is set aside for the claim.

    Returns
    -------
    Samples, list of Samples, or Scan
        A data set, which ``ferrospin sample`` writes for several temperatures, has ``Samples`` for each.

    Raises
    ------
    ValueError
        The file is not valid, or needs a later release.

    Examples
    --------
    >>> import os, tempfile
    >>> samples = fs.sample(fs.Ising(fs.lattice((4, 4)), coupling=0.4), 10, rng=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     samples.save(os.path.join(folder, "run.npz"))
    ...     fs.load(os.path.join(folder, "run.npz"))
    Samples(10 x 16 spins, method='exact', error_bound=0)
    """
    import ferrospin
    from ferrospin._storage import layout
    from ferrospin._storage.archive import Archive
    from ferrospin._storage.header import read_header

    with open(os.fspath(path), "rb") as file:
        try:
            archive = Archive(file)
            header = read_header(archive)
            if "scan" in header["features"]:
                return ferrospin.Scan._read(archive, header)
            runs = layout.read(archive, header)
        except (TypeError, ValueError) as error:
            raise ValueError(f"cannot load {os.fsdecode(path)}: {error}") from None
    found = [
        Samples(origin.model, rows.get("spins"), rows.get("bonds"), rows["work"], *origin[1:])
        for origin, rows in runs
    ]
    return found if "data-set" in header["features"] else found[0]
