"""The result of fitting."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _extras
from ferrospin._models.model import needing_spins
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.tables import html_table, text_table

_MOST_SHOWN = 20  # couplings, and as many fields
_NUMBERS = ("value", "stderr", "low", "high")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What ``fit`` found. It is immutable, can be pickled, and prints as a table.

    Attributes
    ----------
    model : Ising or Potts
        At temperature 1. After 0/1 data, its ``condition`` takes 0 and 1.
    coupling : Estimate
        For spins of +1 and -1, or colours. A number if it is shared, or else one for each row of
        ``model.graph.edges``.
    field : Estimate
        Likewise, for each vertex. A Potts field has a last axis over the colours, and is 0 at colour 0.
    weights, thresholds : array or None
        After 0/1 data, the same model in the terms of ``Ising.from_binary``.
    log_likelihood : float
        For each observation, on average, without any penalty. NaN if the graph is too wide to sum, or
        if a fit by pseudo-likelihood would spend seconds on that.
    method : {"likelihood", "pseudolikelihood"}
        What was maximised. ``coupling.method`` says how.
    converged : bool

    Examples
    --------
    >>> found = fs.fit([[1, 1]] * 3 + [[1, -1]], fields=None)
    >>> found.coupling.value.round(4), round(found.log_likelihood, 4)
    (array([0.5493]), -1.2555)
    """

    __module__ = "ferrospin"

    model: Any
    coupling: Estimate
    field: Estimate
    log_likelihood: float
    method: str
    converged: bool
    _observations: int
    _binary: bool
    _simulated: float  # the Monte Carlo error, as a share of the error that the data leave

    @property
    def weights(self) -> NDArray[np.float64] | None:
        return self.model.to_binary()[0] if self._binary else None

    @property
    def thresholds(self) -> NDArray[np.float64] | None:
        if not self._binary:
            return None
        graph = self.model.graph  # a matrix of weights might not fit in memory
        couplings = np.where(np.equal(*graph.edges.T), 0.0, self.model.coupling)
        return np.asarray(
            2 * (self.model.field - np.bincount(graph.edges.ravel(), np.repeat(couplings, 2), graph.n))
        )

    def to_pandas(self) -> Any:
        """A ``DataFrame`` with a row for each parameter, couplings first.

        ``parameter`` is ``"coupling"`` or ``"field"``. ``source`` and ``target`` name a coupling's ends, and
        ``source`` a field's vertex; they are ``None`` for a shared parameter. A Potts fit has ``colour``.
        Then come ``value``, ``stderr``, ``low`` and ``high``. After 0/1 data, ``binary`` has the weight or
        the threshold, where that is one number.
        """
        pandas, names, rows = _extras.require("pandas", "pandas"), self._columns(), list(self._rows())
        frame = pandas.DataFrame(rows, columns=names, dtype=object)  # so that labels stay as they are
        frame = frame.astype({name: float for name in (*_NUMBERS, "binary") if name in names})
        frame.attrs.update(method=self.method, converged=self.converged)
        return frame

    def _columns(self) -> list[str]:
        colour = [] if needing_spins(self.model, "Fit").signed else ["colour"]
        return ["parameter", "source", "target", *colour, *_NUMBERS, *["binary"] * self._binary]

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        yield from self._couplings()
        yield from self._fields()

    def _couplings(self) -> Iterator[tuple[Any, ...]]:
        graph, colour = self.model.graph, [None] * ("colour" in self._columns())
        shared = isinstance(self.coupling.value, float)
        pairs = [(None, None)] if shared else ((graph.labels[u], graph.labels[v]) for u, v in graph.edges)
        for pair, numbers in zip(pairs, _entries(self.coupling), strict=True):
            yield "coupling", *pair, *colour, *numbers, *[4 * numbers[0]] * self._binary

    def _fields(self) -> Iterator[tuple[Any, ...]]:
        if self.field.exact:
            return
        spins, thresholds = needing_spins(self.model, "Fit"), self.thresholds
        shared = np.ndim(self.field.value) == (0 if spins.signed else 1)
        entries = _entries(self.field)
        for vertex, label in enumerate([None] if shared else self.model.graph.labels):
            if spins.signed:
                binary = [] if thresholds is None else [None if shared else float(thresholds[vertex])]
                yield "field", label, None, *next(entries), *binary
            else:
                colours = islice(enumerate(islice(entries, spins.q)), 1, None)
                yield from (("field", label, None, colour, *numbers) for colour, numbers in colours)

    def _title(self) -> str:
        graph, kind = self.model.graph, type(self.model).__name__
        counts = {"observation": self._observations, "variable": graph.n, "edge": graph.m}
        sizes = ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())
        facts = [f"{kind} fit by {self.coupling.method}", sizes]
        if not math.isnan(self.log_likelihood):
            facts.append(f"log-likelihood {self.log_likelihood:.6g} each")
        if self._simulated:
            facts.append(f"Monte Carlo error {self._simulated:.2f} standard errors")
        return "; ".join(facts + ["NOT CONVERGED"] * (not self.converged))

    def _shown(self) -> list[list[str]]:
        """A heading, and the first couplings and fields, as text."""
        rows = [self._columns()]
        for kind in self._couplings(), self._fields():
            first = list(islice(kind, _MOST_SHOWN + 1))
            rows += [list(map(_text, row)) for row in first[:_MOST_SHOWN]]
            rows += [["..."] + [""] * (len(rows[0]) - 1)] * (len(first) > _MOST_SHOWN)
        return rows

    def __repr__(self) -> str:
        return f"{self._title()}\n{text_table(self._shown(), self._columns().index('value'))}"

    def _repr_html_(self) -> str:
        return html_table(self._shown(), self._title(), self._columns().index("value"))


def _entries(estimate: Estimate) -> Iterator[list[float]]:
    table = np.stack([np.ravel(getattr(estimate, name)) for name in _NUMBERS], axis=1)
    return (row.tolist() for row in table)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.4f}" if cell == 0 or abs(cell) >= 1e-3 else f"{cell:.2e}"
    return "" if cell is None else str(cell)
