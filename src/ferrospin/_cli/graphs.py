"""GRAPH and the options for reading it."""

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from ferrospin._errors import GraphFormatError
from ferrospin._formats import FORMATS, Options, read_with_format
from ferrospin._graph.graph import Graph
from ferrospin._graph.labels import Item
from ferrospin._graph.lattices import KINDS, lattice
from ferrospin._graph.unstored import complete, long_range

_PERIODIC = {"periodic": True, "open": False}
_SIDES = r"[0-9]{1,30}(?:x[0-9]{1,30})*"


def declare(parser: ArgumentParser, weights: bool = True, name: str = "graph") -> None:
    group = parser.add_argument_group("graph")
    group.add_argument(
        name,
        metavar="GRAPH",
        help="a file, - for standard input, or a periodic lattice such as lattice:64x64. "
        f"Add :open (or one word per axis, as in :open,periodic), a kind (:{', :'.join(KINDS[1:])}), "
        "and :neighbours=2 to join the next-nearest too. "
        "complete:N and long-range:64x64:SIGMA join every pair, and store no edges",
    )
    group.add_argument(
        "--format",
        choices=list(FORMATS),
        metavar="NAME",
        help=f"one of {', '.join(FORMATS)} (default: found from the content and the name)",
    )
    group.add_argument(
        "--duplicates", choices=["keep", "merge", "sum", "error"], help="what to do with a repeated pair"
    )
    group.add_argument(
        "--index-column", action="store_true", help="the first column numbers the rows of a list of edges"
    )
    _declare_choice(
        group, "labels", "NAME", "the attribute that names the vertices", "label them by their ids"
    )
    _declare_choice(group, "comments", "MARKS", "what starts a comment in a table", "a table has no comments")
    parser.set_defaults(weight="auto" if weights else None, labels="auto", comments="auto")
    if weights:
        _declare_choice(
            group, "weight", "NAME", "the weights' attribute or column, or its number", "read no weights"
        )


def read(options: Namespace) -> tuple[Graph, str]:
    """The graph, and the name of its format."""
    name = options.graph
    claimed = [value for value in map(vars(options).get, ("coupling", "failure")) if isinstance(value, str)]
    reading = Options(
        options.format,
        options.duplicates,
        options.weight,
        options.labels,
        options.comments,
        options.index_column,
    )
    kind, colon, _ = name.partition(":")
    if colon and (kind == "lattice" or (kind in ("complete", "long-range") and not os.path.exists(name))):
        if reading not in (Options(), Options(weight=None)):
            what = "a lattice" if kind == "lattice" else f"a {kind} graph"
            raise ValueError(
                f"--format, --duplicates, --weight and the like describe files, and GRAPH is {what}"
            )
        graph = {"lattice": _lattice, "complete": _complete, "long-range": _long_range}[kind](name)
        return complete(graph.n) if kind == "long-range" and options.weight is None else graph, kind
    return read_with_format(sys.stdin.buffer if name == "-" else name, reading._replace(claimed=claimed))


def number_or_name(text: str) -> float | str:
    """The type of a flag that takes a number, or the name of a column or attribute of GRAPH."""
    try:
        return float(text)
    except ValueError:
        if re.match(r"[-+.]*\d[\d.,]*$", text):
            raise ArgumentTypeError(f"{text!r} is not a number. Write one such as 0.5") from None
        return text


def check_name(flag: str, value: object, graph: Graph, item: Item) -> None:
    """What is no number must be a name in the file. Either may have been meant."""
    if isinstance(value, str) and graph._origin.column is not None:
        try:
            graph._origin.column(value, item)
        except GraphFormatError as error:
            raise ValueError(f"{flag} {value} is an invalid float, and fails as a name: {error}") from None


def _declare_choice(group: Any, name: str, metavar: str, given: str, none: str) -> None:
    """A flag that takes a value, and its opposite for ``None``."""
    choice = group.add_mutually_exclusive_group()
    choice.add_argument(f"--{name}", metavar=metavar, help=given)
    choice.add_argument(
        f"--no-{name.removesuffix('s')}s", dest=name, action="store_const", const=None, help=none
    )


def _complete(name: str) -> Graph:
    if not (found := re.fullmatch("complete:([0-9]{1,30})", name)):
        raise ValueError(f"{name!r} is not a complete graph. Write its vertices, as in complete:1000.")
    return complete(int(found[1]))


def _long_range(name: str) -> Graph:
    if not (
        found := re.fullmatch(rf"long-range:({_SIDES}):([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?)", name.lower())
    ):
        raise ValueError(
            f"{name!r} is not a long-range torus. Write the sides and then sigma, as in long-range:64x64:0.5."
        )
    return long_range(list(map(int, found[1].split("x"))), float(found[2]))


def _lattice(name: str) -> Graph:
    _, sides, *words = name.lower().split(":")
    kinds = [word for word in words if word in KINDS]
    shells = [word for word in words if re.fullmatch(r"neighbours=[0-9]{1,30}", word)]
    boundaries = [word.split(",") for word in words if word not in (*KINDS, *shells)]
    axes = boundaries[0] if boundaries else ["periodic"]
    known = re.fullmatch(_SIDES, sides) and set(axes) <= set(_PERIODIC)
    if not known or max(len(kinds), len(shells), len(boundaries)) > 1:
        raise ValueError(
            f"{name!r} is not a lattice. Write the sides, then any boundaries (open, periodic), kind "
            f"({', '.join(KINDS)}) and neighbours, as in lattice:64x64 or "
            "lattice:64x64:open:triangular:neighbours=2."
        )
    periodic = [_PERIODIC[word] for word in axes]
    shape, neighbours = list(map(int, sides.split("x"))), int(shells[0].partition("=")[2]) if shells else 1
    return lattice(shape, periodic if len(axes) > 1 else periodic[0], *kinds, neighbours=neighbours)
