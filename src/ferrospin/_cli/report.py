"""Results on stdout, as aligned text or strict JSON."""

import json
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ferrospin._statistics.estimate import Estimate

NUMBERS = ("value", "low", "high", "stderr")


def declare_eps(parser: ArgumentParser, meaning: str, default: float) -> None:
    """``--eps``, and the ``--delta`` that goes with it."""
    meaning = f"{meaning} (default: {default})"
    parser.add_argument("--eps", type=float, default=default, metavar="E", help=meaning)
    declare_delta(parser)


def declare_delta(parser: ArgumentParser) -> None:
    meaning = "the chance that an interval misses the truth (default: 0.05)"
    parser.add_argument("--delta", type=float, default=0.05, metavar="D", help=meaning)


def show(options: Namespace, facts: Mapping[str, Any], text: Mapping[str, Any] | None = None) -> None:
    """Print ``facts``. Without ``--json``, ``text`` stands in for them if it is given."""
    if options.json:
        print(as_json(options, facts))
    else:
        table([(name.replace("_", " "), value) for name, value in (text or facts).items()])


def as_json(options: Namespace, facts: Mapping[str, Any]) -> str:
    return json.dumps(_finite({**facts, "warnings": options.warnings}), allow_nan=False)


def table(rows: Sequence[Sequence[Any]]) -> None:
    cells = [[as_text(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def fields(estimate: Estimate) -> dict[str, Any]:
    return {name: getattr(estimate, name) for name in (*NUMBERS, "exact", "proven", "method")}


def standing(options: Namespace, estimate: Estimate) -> str:
    return f"with probability {1 - options.delta:.12g} ({'proven' if estimate.proven else 'approximate'})"


def show_estimate(options: Namespace, quantity: str, estimate: Estimate, **more: Any) -> None:
    value, low, high = estimate._texts()
    interval = f"{low} to {high}, {standing(options, estimate)}"
    text = {quantity: value, "interval": "exact" if estimate.exact else interval, "method": estimate.method}
    if estimate._about:
        text = {quantity: value, "of": estimate._about} | text
    settings = {"eps": options.eps, "delta": options.delta, "seed": options.seed}
    show(
        options, {"quantity": quantity, **fields(estimate), **more, **settings}, text | {"seed": options.seed}
    )


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        return _finite(value.tolist())
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
