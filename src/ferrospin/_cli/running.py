"""The options of every command that draws random numbers: the seed, the workers and the progress bar."""

import logging
import secrets
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import Any

from ferrospin import _extras
from ferrospin._errors import warn
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import sheltered
from ferrospin._parallel.run import check_workers

_SEED_BITS = 53  # a JSON reader in any language keeps this many


def declare(parser: ArgumentParser, sweeps: bool = True) -> None:
    group = parser.add_argument_group("running")
    group.add_argument(
        "--seed", type=whole, metavar="S", help="a whole number (default: a fresh one, which is reported)"
    )
    place = group.add_mutually_exclusive_group()
    place.add_argument(
        "--workers",
        type=int,
        metavar="W",
        help="threads (default: -1, all cores); results do not depend on it",
    )
    place.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    group.add_argument(
        "--progress", action=BooleanOptionalAction, help="show a bar on stderr (default: on a terminal)"
    )
    if sweeps:
        group.add_argument(
            "--max-sweeps", type=whole, metavar="N", help="how far back an exact sample may start"
        )


def whole(text: str) -> int:
    """An integer from 0, which may be written like 1e6."""
    try:
        number = Decimal(text)
        if 0 <= number < 10**100 and number == int(number):
            return int(number)
    except ArithmeticError:
        pass
    raise ArgumentTypeError(f"must be a whole number from 0, not {text!r}")


def seed(options: Namespace) -> int:
    """The seed given, or else a fresh one, which stays in ``options``."""
    if options.seed is None:
        options.seed = secrets.randbits(_SEED_BITS)
    return int(options.seed)


def shows_progress(options: Namespace) -> bool:
    if options.progress is None:
        return sys.stderr is not None and sys.stderr.isatty()
    return bool(options.progress)


@contextmanager
def workers(options: Namespace) -> Iterator[Workers]:
    if options.scheduler is None:
        yield check_workers(-1 if options.workers is None else options.workers)
        return
    if not options.scheduler.strip():
        raise ValueError("--scheduler is empty. Give the address that `dask scheduler` prints.")
    connect = partial(_extras.require("distributed", "dask").Client, options.scheduler, set_as_default=False)
    try:
        client = sheltered(connect)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {options.scheduler!r} ({error})") from None
    with _without_logs():
        try:
            if not sheltered(client.nthreads):
                warn("the scheduler has no workers yet. Waiting for `dask worker`.")
            yield client
        finally:
            sheltered(client.close)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs pages of tracebacks when it loses the scheduler. The error that it raises says enough."""
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


@contextmanager
def arguments(options: Namespace) -> Iterator[dict[str, Any]]:
    """``rng``, ``workers`` and ``progress``, as every estimator takes them."""
    with workers(options) as place:
        yield {"rng": seed(options), "workers": place, "progress": shows_progress(options)}
