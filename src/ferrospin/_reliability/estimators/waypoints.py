"""Disjoint paths between terminals, by way of other vertices.

Paths from one far terminal to another are long, and most ways to break them all cut nothing off. So some
vertices between the terminals become *waypoints*, and each gets short paths to the earlier ones. The price is
that a waypoint may be cut off while the terminals are joined. It is then cut off from all of them, so only
vertices with a strong flow to the terminals are taken. The choice affects the cost, and never the mean.
"""

import math
from typing import NamedTuple

import numpy as np

from ferrospin._reliability.estimators.layout import Layout, branches, by_distance, lay_out
from ferrospin._reliability.kernels import FlatNetwork, Flow, maximum_adjacency, nearest_first, pack_paths
from ferrospin._reliability.log_scale import log_sum
from ferrospin._reliability.network import Floats, Network

_HOP = 1e-3  # the least length of an edge, where the weakest terminal's own weakness is 1


class Routes(NamedTuple):
    """A layout whose first ``waypoints`` nodes are those, and what `pack_paths` makes of it."""

    layout: Layout
    waypoints: int
    bounds: Floats
    cases: bytes
    copies: bytes


def spine(network: Network) -> list[int]:
    """The vertices of a tree that joins the terminals through strong vertices, each after its parent."""
    degrees, terminal = np.minimum(network.degrees(), 1e9), network.terminals()
    root = int(np.where(terminal, degrees, -1).argmax())
    if network.terminal is None:
        return list(np.argsort(maximum_adjacency(network.arcs(), root)).tolist())
    with np.errstate(under="ignore"):
        weakness = np.exp(np.minimum(degrees[terminal].min() - degrees, 10))
    length = weakness[network.graph.edges].sum(axis=1) + _HOP
    order, parent, _ = nearest_first(FlatNetwork(network.graph, length), [root])
    return [v for way in branches(order[terminal[order]].tolist(), parent) for v in reversed(way)]


def least_terminal_cut(network: Network, tree: list[int]) -> float:
    """The least capacity of edges and vertices that part the terminals. ``tree`` is a `spine`."""
    flow, nodes = _flow(network, tree)
    least, terminal = math.inf, network.terminals()
    for v in tree:
        if terminal[v]:
            least = min(least, flow.least_cut([nodes[v]], 0, least)) if v != tree[0] else least
            flow.sinks[nodes[v]] = True
    return least


def plan_routes(network: Network, tree: list[int], log_floor: float, patience: float) -> Routes:
    """The tightest of a few choices of waypoints. The other arguments are those of `pack_paths`."""
    strengths = [math.log(len(tree)) - log_floor, -0.99 * log_floor, 0.0, math.inf]
    choices = dict.fromkeys(tuple(_strong(network, tree, strength)) for strength in strengths)
    plans = [_routes(network, list(waypoints), log_floor) for waypoints in choices]
    best = min(plans, key=lambda plan: log_sum(plan.bounds))
    return Routes(
        best.layout, best.waypoints, *pack_paths(best.layout.arcs, best.waypoints, log_floor, patience)
    )


def _strong(network: Network, tree: list[int], strength: float) -> list[int]:
    """The terminals, and the vertices with this much flow to them and to the others that are taken."""
    terminal = network.terminals()
    if terminal[tree].all() or strength in (0, math.inf):
        return [v for v in tree if terminal[v] or strength == 0]
    flow, nodes = _flow(network, tree)
    flow.sinks[[nodes[v] for v in tree if terminal[v]]] = True
    for v in tree:
        flow.sinks[nodes[v]] = terminal[v] or flow.least_cut([nodes[v]], 0, strength) >= strength
    return [v for v in tree if flow.sinks[nodes[v]]]


def _flow(network: Network, tree: list[int]) -> tuple[Flow, list[int]]:
    layout = lay_out(network, by_distance(network, tree), len(tree))
    return Flow(layout.arcs), layout.exit.tolist()


def _routes(network: Network, waypoints: list[int], log_floor: float) -> Routes:
    layout = lay_out(network, by_distance(network, waypoints), len(waypoints))
    return Routes(layout, len(waypoints), *pack_paths(layout.arcs, len(waypoints), log_floor, 0))
