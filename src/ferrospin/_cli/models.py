"""The options that make a model of a graph."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ferrospin import _checks
from ferrospin._cli import graphs
from ferrospin._formats.values import read_by_colour, read_fixed, read_values
from ferrospin._models.ising import Ising
from ferrospin._models.model import SpinModel
from ferrospin._models.potts import Potts

_MOST_TEMPERATURES = 100_000


def declare(parser: ArgumentParser, temperatures: bool = False) -> None:
    graphs.declare(parser)
    group = parser.add_argument_group(
        "model",
        "H = - sum coupling * weight * s_u * s_v - sum field * s_v, and P ~ exp(-H/T).\n"
        "Give a coupling, a temperature or both (the other is 1), or else an activity.",
    )
    coupling = group.add_mutually_exclusive_group()
    coupling.add_argument(
        "--coupling",
        type=graphs.number_or_name,
        metavar="K",
        help="the coupling of every edge, or its column or attribute in GRAPH",
    )
    coupling.add_argument("--coupling-file", metavar="FILE", help="a coupling for each edge")
    coupling.add_argument(
        "--activity", type=float, metavar="B", help="P ~ B^(agreeing edges): the paper's beta"
    )
    several = ", a list such as 2,2.2,2.5, or a range FIRST:LAST:COUNT" if temperatures else ""
    group.add_argument(
        "--temperature",
        type=_temperatures if temperatures else float,
        metavar="T",
        help=f"a temperature{several}",
    )
    field = group.add_mutually_exclusive_group()
    field.add_argument(
        "--field",
        metavar="H",
        help="the field on every vertex, or its attribute in GRAPH. With --potts, a list such as 0.5,0,0",
    )
    field.add_argument(
        "--field-file", metavar="FILE", help="a field for each vertex. With --potts, a column for each colour"
    )
    group.add_argument(
        "--fixed-file", metavar="FILE", help="rows of a label and the spin or colour to fix it at"
    )
    group.add_argument(
        "--potts",
        type=int,
        metavar="Q",
        help="the Potts model with Q colours: H = - sum coupling * weight * [s_u == s_v] - sum field[v, s_v]",
    )


def read(options: Namespace) -> SpinModel:
    return family(options)(temperature=options.temperature)


def family(options: Namespace) -> Callable[..., SpinModel]:
    """Read the files once. The result takes ``temperature=`` and gives the model."""
    if options.activity is not None and (options.temperature is not None or options.potts is not None):
        raise ValueError(
            "--activity sets both the coupling and the temperature of an Ising model: give it alone"
        )
    if all(
        getattr(options, name) is None for name in ("coupling", "coupling_file", "temperature", "activity")
    ):
        raise ValueError("give --coupling, --temperature or both, or else --activity")
    field = _field(options)
    graph, _ = graphs.read(options)
    graphs.check_name("--coupling", options.coupling, graph, "edge")
    graphs.check_name("--field", field, graph, "vertex")
    coupling = (
        options.coupling
        if options.coupling_file is None
        else read_values(options.coupling_file, graph, "edge", column="coupling")
    )
    fixed: Any = None if options.fixed_file is None else read_fixed(options.fixed_file, graph)
    if options.potts is not None:
        if options.field_file is not None:
            field = read_by_colour(options.field_file, graph, _checks.integer("--potts", options.potts, 1))
        return partial(Potts, graph, options.potts, coupling=coupling, field=field, fixed=fixed)
    if options.field_file is not None:
        field = read_values(options.field_file, graph, "vertex", column="field")
    return partial(Ising, graph, coupling=coupling, activity=options.activity, field=field, fixed=fixed)


def _field(options: Namespace) -> Any:
    """What ``--field`` means depends on ``--potts``: "0,5" is two colours' fields, or else a slip."""
    if not options.field:
        return 0.0
    if options.potts is None:
        try:
            return graphs.number_or_name(options.field)
        except ArgumentTypeError as error:
            raise ValueError(f"argument --field: {error}") from None
    with suppress(ValueError):
        if len(row := [float(item) for item in options.field.split(",")]) == options.potts:
            return row
    raise ValueError(
        f"with --potts {options.potts}, --field needs a number for each colour, with commas between them, "
        f"not {options.field!r}"
    )


def _temperatures(text: str) -> list[float]:
    try:
        if ":" in text:
            first, last, count = text.split(":")
            ends = [float(first), float(last)]
            if not (2 <= int(count) <= _MOST_TEMPERATURES and all(map(math.isfinite, ends))):
                raise ValueError
            # Rounded, so that 2:3:11 has the same 2.3 as one typed out.
            values = [float(f"{t:.15g}") for t in np.linspace(ends[0], ends[1], int(count))]
        else:
            values = [float(item) for item in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(
            f"{text!r} is not a number, a list such as 2,2.2,2.5, or a range FIRST:LAST:COUNT such as "
            f"2:2.5:11, with a COUNT from 2 to {_MOST_TEMPERATURES}"
        ) from None
    if len(values) > 1 and not all(0 < value < math.inf for value in values):  # the model checks a lone one
        raise ArgumentTypeError(f"temperatures must be positive and finite, not {text!r}")
    return values
