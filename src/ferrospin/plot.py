"""Pictures of samples, contractions and estimates. Needs Matplotlib: ``pip install 'ferrospin[plot]'``.

Each function draws on the ``Axes`` given as ``ax``, or on a new figure, and returns that ``Axes``.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks
from ferrospin._connectivity.kernels import components
from ferrospin._estimates.scan_result import Scan
from ferrospin._fitting.result import Fit
from ferrospin._graph.graph import Graph, as_graph
from ferrospin._graph.labels import Item, count_of
from ferrospin._graph.values import Given, numbers, states
from ferrospin._models.model import Model, needing_spins
from ferrospin._pictures import canvas, colours
from ferrospin._pictures.curves import paint_points, paint_scan
from ferrospin._pictures.links import paint_links
from ferrospin._pictures.network import paint_network
from ferrospin._sampling.samples import Samples
from ferrospin._statistics.estimate import Estimate

__all__ = ["blocks", "clusters", "links", "network", "observable", "spins"]

_AXIS_TITLES = {
    "energy": "energy per vertex",
    "abs_magnetization": "|magnetization| per vertex",
    "specific_heat": "specific heat per vertex",
    "susceptibility": "susceptibility per vertex",
    "abs_susceptibility": "susceptibility of |m| per vertex",
    "binder": "Binder cumulant",
    "correlation_length": "correlation length",
    "bond_density": "open bonds per edge",
    "cluster_count": "clusters per vertex",
    "largest_cluster": "share of the largest cluster",
    "wrapping": "chance of wrapping",
}


def spins(
    source: Any, state: Any = None, *, ax: Any = None, positions: Any = None, labels: bool | None = None
) -> Any:
    """Draw one state: +1 in gold and -1 in blue, or a colour for each Potts colour.

    A square, triangular or honeycomb lattice is an image with a pixel per vertex. Any other graph is dots
    and lines: at their true positions, for another kind of lattice or one with vacancies. A lattice of
    three or more dimensions shows its first layer.

    Parameters
    ----------
    source : Samples, model or graph
    state : int or array of shape (n,)
        For ``Samples``, which row; by default the first. For a model or a graph, the spins.
    ax : matplotlib.axes.Axes, optional
    positions : array of shape (n, 2), {label: (x, y)} dict, or table with a row per label, optional
        Where the dots go. By default they are laid out from the distances in the graph.
    labels : bool, optional
        Write each vertex's label, as plain text. By default only beside up to 40 dots.

    Examples
    --------
    >>> samples = fs.sample(fs.Ising(fs.lattice((32, 32)), temperature=2.27), rng=1)
    >>> ax = fs.plot.spins(samples)
    """
    graph, values = _row(source, state, "spins")
    if not np.all((values == -1) | ((values >= 0) & (values < 2.0**31) & (values == np.floor(values)))):
        raise ValueError("state must hold spins of +1 or -1, or Potts colours from 0")
    return canvas.paint(ax, graph, colours.of_spins(values), _agreeing(graph, values), positions, labels)


def clusters(
    source: Any, state: Any = None, *, ax: Any = None, positions: Any = None, labels: bool | None = None
) -> Any:
    """Draw the clusters of open bonds, the largest in the strongest colours and lone vertices in grey.

    The arguments are those of ``spins``, with bonds in place of spins: ``Samples`` must have been drawn
    with ``bonds=True``, and an array has one truth value per edge.

    Examples
    --------
    >>> samples = fs.sample(fs.Ising(fs.lattice((32, 32)), temperature=2.27), rng=1, bonds=True)
    >>> ax = fs.plot.clusters(samples)
    """
    graph, values = _row(source, state, "bonds")
    is_open = values == 1
    if not np.all(is_open | (values == 0)):
        raise ValueError("state must hold True for an open bond and False for a closed one")
    cluster = components(graph.n, graph.edges[is_open])[1]
    return canvas.paint(ax, graph, colours.of_groups(cluster), lambda: is_open, positions, labels)


def blocks(
    source: Any, contraction: Any, *, ax: Any = None, positions: Any = None, labels: bool | None = None
) -> Any:
    """Draw the blocks that ``sparsify`` merged, each in a colour, and the vertices it left alone in grey.

    ``source`` is the original model or its graph, and ``contraction`` what ``sparsify`` returned. The
    other arguments are those of ``spins``.

    Examples
    --------
    >>> model = fs.Ising([(0, 1), (1, 2), (2, 3)], coupling=[20, 0.1, 20])
    >>> ax = fs.plot.blocks(model, fs.sparsify(model, 0.01))
    """
    graph = _graph_of(source)
    if not hasattr(contraction, "block"):
        raise TypeError(f"contraction must be the result of sparsify, not {type(contraction).__name__}")
    block = np.asarray(contraction.block)
    if block.shape != (graph.n,):
        raise ValueError(f"the contraction is of {block.size} vertices, but the graph has {graph.n}")
    return canvas.paint(ax, graph, colours.of_groups(block), _agreeing(graph, block), positions, labels)


def links(
    graph: Any, values: Given | Estimate, *, ax: Any = None, positions: Any = None, labels: bool | None = None
) -> Any:
    """Draw a network with each edge coloured and thickened by a number, beside a colour bar.

    ``values`` is the result of ``importance``, or anything that gives a number for each edge: an array, a
    ``{pair: value}`` dict, a Series, or the name of a column or attribute. The other arguments are those of
    ``spins``.

    Examples
    --------
    >>> ring = [("a", "b"), ("b", "c"), ("c", "a")]
    >>> ax = fs.plot.links(ring, fs.importance(ring, 0.1, terminals=["a", "b"]))
    """
    network = _graph_of(graph)
    given = numbers(
        "values", values.value if isinstance(values, Estimate) else values, network, "edge", graph
    )
    return paint_links(ax, network, np.broadcast_to(given, network.m), positions, labels)


def network(source: Any, *, ax: Any = None, positions: Any = None, labels: bool | None = None) -> Any:
    """Draw the couplings of a model or a ``Fit``: positive in gold to red, negative in blue, strong thick.

    Strongly coupled vertices are drawn near each other. The other arguments are those of ``spins``.

    Examples
    --------
    >>> ax = fs.plot.network(fs.Ising([("a", "b"), ("b", "c"), ("c", "a")], coupling=[1, 0.3, -0.5]))
    """
    model = source.model if isinstance(source, Fit) else source
    needing_spins(model, "plot.network")
    return paint_network(ax, model.graph, model.coupling, positions, labels)


def observable(
    temperatures: ArrayLike | Scan,
    estimates: Iterable[Any] | str | None = None,
    name: str | None = None,
    *,
    ax: Any = None,
    label: str | None = None,
) -> Any:
    """Draw an observable against temperature. Each error bar is an estimate's interval, ``low`` to ``high``.

    ``observable(scan, name)`` draws a ``Scan``: its curve, a band for its interval, and each run's own
    average as a point. The name is ``"energy"`` by default, and ``"wrapping"`` is averaged over the axes.
    Where the runs do not overlap enough the curve has a gap, and a warning says which temperature to add.

    Parameters
    ----------
    temperatures : sequence of float, or Scan
    estimates : sequence
        For each temperature, the result of ``estimate``, or one ``Estimate`` of a number.
    name : str, optional
        The observable to take from each result of ``estimate``. It also titles the vertical axis.
    ax : matplotlib.axes.Axes, optional
    label : str, optional
        The curve's entry in a legend, as plain text.

    Examples
    --------
    >>> temperatures = [2.0, 2.3, 2.6]
    >>> models = [fs.Ising(fs.lattice((8, 8)), temperature=t) for t in temperatures]
    >>> ax = fs.plot.observable(temperatures, [fs.estimate(m, 200, rng=1) for m in models], "energy")
    >>> ax = fs.plot.observable(fs.temperature_scan(models[0], temperatures, 30, rng=1), "specific_heat")
    """
    legend = None if label is None else canvas.plain(label)
    if isinstance(temperatures, Scan):
        if not (estimates is None or (isinstance(estimates, str) and name is None)):
            raise TypeError("a scan holds its estimates. Pass it with one name: observable(scan, 'binder').")
        name = next(each for each in (estimates, name, "energy") if each is not None)
        curves = temperatures._curves
        runs, traces, ax = curves.unpooled(name), curves.traces(name), canvas.axes_or_new(ax)
        paint_scan(ax, curves.runs.temperatures, runs, traces, legend)
    elif estimates is None or isinstance(estimates, str):
        raise TypeError(
            "pass one Scan, or temperatures together with their estimates. "
            "For several scans, call this for each, with the same ax."
        )
    else:
        rows = [_numbers(result, name) for result in estimates]
        x = _checks.reals("temperatures", temperatures, len(rows), "estimate")
        order = np.argsort(x, kind="stable")
        ax = canvas.axes_or_new(ax)
        paint_points(ax, x[order], *np.reshape(rows, (-1, 3))[order].T, label=legend)
    ax.set_xlabel("temperature")
    if name is not None:
        ax.set_ylabel(_AXIS_TITLES.get(name) or canvas.plain(name), usetex=False)
    if label is not None:
        for text in ax.legend(frameon=False).get_texts():
            text.set_usetex(False)
    return ax


def _graph_of(source: Any) -> Graph:
    model = source.model if isinstance(source, Samples) else source
    return model.graph if isinstance(model, Model) else as_graph(source, None)


def _agreeing(graph: Graph, values: NDArray[Any]) -> Callable[[], NDArray[np.bool_]]:
    return lambda: values[graph.edges[:, 0]] == values[graph.edges[:, 1]]


def _row(source: Any, state: Any, kind: str) -> tuple[Graph, NDArray[Any]]:
    """The graph, and one state's "spins" or "bonds"."""
    graph = _graph_of(source)
    if isinstance(source, Samples) and np.ndim(state) == 0 and not isinstance(state, Mapping):
        rows = getattr(source, kind)
        if rows is None:
            remedy = "Draw them with bonds=True." if kind == "bonds" else "Use plot.clusters."
            raise ValueError(f"these samples have no {kind}. {remedy}")
        if not len(rows):
            raise ValueError("there are no samples to draw")
        state = rows[_checks.integer("state", 0 if state is None else state, -len(rows), len(rows) - 1)]
    elif state is None:
        raise TypeError(f"pass Samples, or a model or graph together with its {kind}")
    item: Item = "vertex" if kind == "spins" else "edge"
    return graph, _checks.reals("state", states("state", state, graph, item), count_of(graph, item), item)


def _numbers(result: Any, name: str | None) -> tuple[float, float, float]:
    if isinstance(result, Mapping):
        result = result[_checks.choice("name", name, result)]
    if not isinstance(result, Estimate):
        raise TypeError(f"estimates must hold results of estimate, not {type(result).__name__}")
    return float(result), result.low, result.high
