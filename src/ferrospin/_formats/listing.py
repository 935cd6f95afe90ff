"""The edges as a file lists them, on their way to a graph.

Invariants: ``_ends`` has two ids a row. ``_weights`` is empty or has one a row, given or not.
Rows ``_run_rows[k]`` onwards lie on consecutive lines from ``_run_lines[k]``, so a plain file needs one run.
``rows`` also counts the pending rows, which come after those stored.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._formats.duplicates import Listed, Repeats, settle
from ferrospin._formats.growing_array import GrowingArray
from ferrospin._formats.kernels import rank_ids, scan_edges
from ferrospin._formats.numerals import Reals, is_number
from ferrospin._formats.source import Source
from ferrospin._formats.weights import find_weight
from ferrospin._graph.attributes import Origin
from ferrospin._graph.graph import Graph, adopt

Labels = tuple[Hashable, ...] | None


class Listing:
    """Collects rows; one of the methods that return a graph then uses them up."""

    def __init__(self, source: Source, separator: str = "") -> None:
        self.source, self._separator = source, separator
        self.reals = Reals(source, separator)
        self.repeats = Repeats.UNDECLARED
        self.weight_name: str | None = None
        self.numeric: dict[str, bool] = {}  # whether each attribute of the rows is a number
        self._absent = np.nan if source.options.as_values else 1.0  # the weight of a row that has none
        self._clear()

    def _clear(self) -> None:
        self.rows = 0
        self._ends, self._weights = GrowingArray(np.int32), GrowingArray(np.float64)
        self._run_rows, self._run_lines = GrowingArray(np.int64), GrowingArray(np.int64)
        self._pending: list[tuple[int, int, float | None, int]] = []
        self._last_line = -1

    @property
    def ids(self) -> NDArray[np.int32 | np.int64]:
        """A writeable view of shape (rows, 2), good until a row is added."""
        self._flush()
        return self._ends.values.reshape(-1, 2)

    @property
    def weights(self) -> NDArray[np.float64]:
        """Likewise a view; empty if no row has a weight."""
        self._flush()
        return self._weights.values

    def add(self, u: int, v: int, weight: float | None = None, line: int | None = None) -> None:
        self._pending.append((u, v, weight, line or self.source.line))
        self.rows += 1
        if len(self._pending) == 4096:
            self._flush()

    def extend(self, ends: NDArray[Any], weights: NDArray[Any] | None, lines: NDArray[Any]) -> None:
        if len(ends):
            self._flush()
            self.rows += len(ends)
            self._store(ends, weights, lines)

    def scan(self, roles: str) -> Iterator[str]:
        """Adds the rows that the scanner can read with these roles, and yields each other line in turn."""
        source, lines = self.source, 1
        while source.fill():
            before = self.rows
            self.extend(*scan_edges(source, roles, self._separator, self.reals.decimal))
            # A scan costs as much as several lines of Python, so one that keeps failing is tried less often.
            lines = 1 if self.rows - before > 8 else min(2 * lines, 256)
            if source.position < len(source.block):
                yield from islice(source, lines)

    def line_of(self, row: int) -> int:
        return int(self._lines_of(np.array(row)))

    def line_of_id(self, id: int) -> int:
        return self.line_of(int((self.ids == id).argmax()) // 2)

    def _lines_of(self, rows: NDArray[Any]) -> NDArray[np.int64]:
        self._flush()
        run = np.searchsorted(self._run_rows.values, rows, side="right") - 1
        return np.asarray(self._run_lines.values[run] + rows - self._run_rows.values[run])

    def expect(self, rows: int, line: int, remedy: str = "") -> None:
        """Refuses a file that does not have the number of rows promised on ``line``."""
        if self.rows != rows:
            verdict = "It may be cut short: fetch it again" if self.rows < rows else "Correct the count"
            cause = f"the file promises {rows:,} entries, but has {self.rows:,}. {verdict}{remedy}."
            raise self.source.error(cause, line)

    def renumber(self, new: Sequence[int]) -> None:
        """Replaces each id by ``new[id]``."""
        ids = np.array(new, np.int64)[self.ids]
        self._ends = GrowingArray(np.int32)
        self._ends.append(ids)

    def weight_among(self, attributes: dict[str, str], line: int | None = None) -> float | None:
        """That of the next row. If it has a better name for weights, the rows before it had none."""
        if not attributes.keys() <= self.numeric.keys():
            self.numeric |= {name: is_number(text) for name, text in attributes.items()}
            name = find_weight(self.source.options.weight, [self.weight_name or "", *attributes])
            if name != self.weight_name:
                self.weight_name, self.weights[:] = name, self._absent
        text = attributes.get(self.weight_name) if self.weight_name else None
        return None if text is None else self.reals.read(text.strip("'\" "), line)

    def drop_zeros(self, keep_weights: bool) -> None:
        """Removes the rows whose weight is 0, which in a matrix is no edge."""
        ids, weights = self.ids, self.weights
        if not keep_weights:
            self._weights = GrowingArray(np.float64)
        if not weights.all():
            rows = np.flatnonzero(weights)
            lines = self._lines_of(rows)
            self._clear()
            self.extend(ids[rows], weights[rows] if keep_weights else None, lines)

    def numbered(self, n: int, first: int = 1, labels: Labels = None, remedy: str = "") -> Graph:
        """The graph whose ids run from ``first`` over ``n`` vertices. Those are its labels by default."""
        self.source.check(_limits.VERTICES, n, "the graph has", 0)
        if self.rows and not first <= self.ids.min() <= self.ids.max() < first + n:
            stray = int(self.ids[(self.ids < first) | (self.ids >= first + n)][0])
            cause = f"there is no vertex {stray}: the file declares {n:,}, numbered from {first}."
            raise self.source.error(f"{cause} Correct the line or the count{remedy}.", self.line_of_id(stray))
        ends = self.ids.astype(np.int32, copy=False)
        ends -= first
        numbers = np.arange(first, first + n, dtype=np.int32) if first and labels is None else None
        return self._graph(ends, n, labels or numbers)

    def counted(self, n: int, m: int, line: int, first: int = 1, remedy: str = "") -> Graph:
        """Like `numbered`, where ``line`` promises ``m`` rows, or ``m`` edges listed in both directions."""
        if self.rows != 2 * m or not is_balanced(self.ids):
            self.expect(m, line, remedy)
        return self.numbered(n, first, remedy=remedy)

    def ranked(self) -> Graph:
        """The graph whose vertices are the ids that occur, ascending."""
        if not self.rows:
            return self.numbered(0)
        labels, ranks = rank_ids(self.ids.ravel())
        n = len(labels)
        self.source.check(_limits.VERTICES, n, "the graph has", 0)
        return self._graph(ranks.reshape(-1, 2), n, None if (labels[0], labels[-1]) == (0, n - 1) else labels)

    def _graph(self, ends: NDArray[np.int32], n: int, labels: Any) -> Graph:
        self.reals.finish()
        self._ends = GrowingArray(np.int64)
        weights = self.weights if self._weights.size else None
        listed = Listed(self.source, ends, weights, range(n) if labels is None else labels, self.line_of)
        ends, weights = settle(listed, self.repeats, self.source.options.duplicates)
        if self.source.guessed_encoding and isinstance(labels, tuple) and not str(labels).isascii():
            self.source.warn("the file is not UTF-8, so its names are read as Windows-1252.", 0)
        graph = adopt(ends, n, weights, labels)
        graph._origin = Origin(self.weight_name)
        return graph

    def _flush(self) -> None:
        if self._pending:
            (*ends, given, lines), self._pending = zip(*self._pending, strict=True), []
            weights = np.array([self._absent if weight is None else weight for weight in given])
            weighted = given.count(None) < len(given)
            self._store(np.array(ends, np.int64).T, weights if weighted else None, np.array(lines))

    def _store(self, ends: NDArray[Any], weights: NDArray[Any] | None, lines: NDArray[Any]) -> None:
        """Keeps the last of the rows counted so far."""
        self.source.check(_limits.EDGES, self.rows, "the file lists at least")
        before = self.rows - len(ends)
        runs = np.flatnonzero(np.append(lines[0] != self._last_line + 1, lines[1:] != lines[:-1] + 1))
        self._run_rows.append(before + runs)
        self._run_lines.append(lines[runs])
        self._last_line = int(lines[-1])
        self._ends.append(ends)
        if weights is not None or self._weights.size:
            self._weights.append(np.full(before - self._weights.size, self._absent))
            self._weights.append(np.full(len(ends), self._absent) if weights is None else weights)


def is_balanced(ids: NDArray[Any]) -> bool:
    """Whether the two columns hold the same ids, as they do if every row has its reverse."""
    return bool(np.array_equal(np.sort(ids[:, 0]), np.sort(ids[:, 1])))
