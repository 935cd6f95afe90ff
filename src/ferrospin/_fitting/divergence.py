"""Data for which no model is best: the plain signs, and the words for every kind."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ferrospin._fitting.family import Array, Family
from ferrospin._fitting.task import Task

_MOST_NAMED = 8
_MORE, _SHARE = "give more data", 'share them by couplings="shared" and fields="shared"'
_RECODE = "number the colours that occur from 0, and make q their count"


def check_fields(task: Task, binary: bool) -> None:
    """Refuse a value that a vertex with its own field never takes, or that none with a shared one does."""
    family = task.family
    if task.penalty or not family.fields:
        return
    means = task.means[family.first_field :].reshape(family.sites, -1) * family.sites / family.n
    shares = np.hstack([1 - means.sum(axis=1, keepdims=True), means] if family.q else [1 - means, 1 + means])
    unseen = shares * task.rows * family.n / family.sites < 0.5
    if not unseen.any():
        return
    value = int(unseen.any(axis=0).argmax())
    found = f"never {value}" if family.q else f"always {_spelt(1 - value, binary)}"
    if family.fields == "shared":
        raise _refusal(f"the variables are {found}", "the shared field", _RECODE if family.q else _MORE)
    vertices = np.flatnonzero(unseen[:, value])
    if task.rows == 1:
        found = f"the data are one state, in which {_names(family, vertices[:1])} is {found}"
        raise _refusal(found, "its field", _SHARE)
    if len(vertices) == 1:
        raise _refusal(f"{_names(family, vertices)} is {found}", "its field", "drop that variable")
    other_way = _RECODE if family.q and len(vertices) == family.n else "drop those variables"
    raise _refusal(f"{_names(family, vertices)} are {found}", "each of their fields", other_way)


def check_couplings(task: Task, binary: bool) -> None:
    """Refuse pairs that always or never agree, and Ising pairs whose table has an empty cell."""
    family, means = task.family, task.means[: task.family.first_field]
    if task.penalty:
        return
    if family.couplings == "shared":
        apart = 0.0 if family.q else -family.weights
        for bound, found in (np.maximum, "every"), (np.minimum, "no"):
            if abs(means[0] - bound(family.weights, apart).sum()) <= 1e-13 * np.abs(family.weights).sum():
                raise _refusal(f"the data satisfy {found} edge", "the shared coupling")
        return
    if family.fields == "each" and not family.q:
        one, other = task.means[family.first_field :][family.ends.T]
        shares = [(1 + a * one + b * other + a * b * means) / 4 for a in (-1, 1) for b in (-1, 1)]
        cells = [
            f"are never {_spelt(a, binary)} and {_spelt(b, binary)} together" for a, b in np.ndindex(2, 2)
        ]
    else:
        agree = means if family.q else (1 + means) / 2
        shares, cells = [agree, 1 - agree], ["never agree", "always agree"]
    empty = np.transpose(shares) * task.rows < 0.5
    if len(pairs := np.flatnonzero(empty.any(axis=1))):
        found = f"{_names(family, family.ends[pairs[0]])} {cells[empty[pairs[0]].argmax()]}"
        if len(pairs) > 1:
            found += (
                f" (one of {len(pairs):,} such pairs among {_names(family, np.unique(family.ends[pairs]))})"
            )
        raise _refusal(found, "their coupling", _SHARE if task.rows == 1 else _MORE)


def along(direction: Array, family: Family, what: str) -> ValueError:
    """For any other kind, from a direction in which ``what`` never falls."""
    reach = family.reach(direction)
    vertices = np.flatnonzero(reach > 0.05 * reach.max())
    return ValueError(
        f"the {what} has no single maximum: the parameters of {_names(family, vertices)} can grow for ever "
        "without making it fall, since the data lack some combinations of their values. "
        "Pass penalty=1 to keep the parameters finite, or give more data."
    )


def _refusal(found: str, parameter: str, other_way: str = _MORE) -> ValueError:
    return ValueError(
        f"{found}, so the best value of {parameter} is infinite. "
        f"Pass penalty=1 to keep the parameters finite, or {other_way}."
    )


def _spelt(up: int, binary: bool) -> str:
    return str(up) if binary else f"{2 * up - 1:+}"


def _names(family: Family, vertices: NDArray[np.integer]) -> str:
    names = [repr(family.graph.labels[vertex]) for vertex in vertices[:_MOST_NAMED]]
    if not isinstance(family.graph.labels[vertices[0]], str):  # a bare number would read as a value
        names[0] = f"variable{'s' * (len(vertices) > 1)} {names[0]}"
    if len(vertices) > _MOST_NAMED:
        names.append(f"{len(vertices) - _MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
