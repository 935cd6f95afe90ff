"""The options by which an estimate's runs start from exact samples, or from those of ``--method mcmc``."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ferrospin._cli.running import whole
from ferrospin._estimates.chains import METHODS
from ferrospin._statistics.estimate import Estimate


def declare(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("method")
    meaning = "mcmc takes any model, and proves nothing (default: exact)"
    group.add_argument("--method", choices=METHODS, default="exact", help=meaning)
    meaning = "the sweeps in a run of mcmc (default: as many as trials find enough)"
    group.add_argument("--steps", type=whole, metavar="N", help=meaning)


def arguments(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("method", "steps", "max_sweeps")}


def mixing(estimate: Estimate) -> dict[str, float]:
    """Its ``r_hat``, if it has one."""
    return {} if estimate.r_hat is None else {"r_hat": estimate.r_hat}
