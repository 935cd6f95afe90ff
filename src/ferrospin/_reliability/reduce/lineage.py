"""What became of each row of the user's edges, so that importances can be carried back to it.

Invariant: with F the product of the positive factors taken out so far, R the reliability of the present
network and I the importances of its edges, a row's importance is F (exp(slope) I[heir] + exp(base) R).
A row with no heir has the heir -1 and the slope -inf. No term is negative, so nothing cancels.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._reliability.network import Floats, Mask, Network, sorted_rows


class Lineage:
    def __init__(self, kept: Mask) -> None:
        """These rows are the edges of the first network."""
        rows = len(kept)
        self.heir, self.slope, self.base = np.arange(rows), np.zeros(rows), np.full(rows, -math.inf)
        self.keep(kept)

    def follow(self, heir: NDArray[Any], slope: Floats, base: Floats | None = None) -> None:
        """The present edges have these heirs, slopes and bases in the next network."""
        if base is not None:
            self.base = np.logaddexp(self.base, self.slope + self._of_heirs(base))
        self.slope = self.slope + self._of_heirs(slope)
        self.heir = np.append(heir, -1)[self.heir]

    def keep(self, kept: Mask) -> None:
        """The other edges do not matter."""
        self.follow(np.where(kept, np.cumsum(kept) - 1, -1), np.where(kept, 0.0, -math.inf))

    def merge(self, network: Network) -> None:
        """Follow ``network.simple()``. An edge matters as its bundle does, if the others in it fail."""
        pairs, rows = sorted_rows(network.graph)
        heir = np.zeros(len(rows), np.intp)
        heir[rows[1:]] = (pairs[1:] != pairs[:-1]).any(axis=1).cumsum()
        perfect = network.capacity == math.inf
        own = np.where(perfect, 0, network.capacity)
        others = np.bincount(heir, own)[heir] - own
        self.follow(heir, np.where(np.bincount(heir, perfect)[heir] > perfect, -math.inf, -others))

    def solve(self, solved: Mask, importance: Floats, reliability: Floats, hopeless: int) -> None:
        """These edges have these importances to their blocks, of these reliabilities, as logarithms.

        ``hopeless`` blocks have reliability 0. Then only an edge of the only such block can matter.
        """
        if hopeless:
            self.base[:] = -math.inf
            base = np.where((reliability == -math.inf) & (hopeless == 1), importance, -math.inf)
        else:
            base = np.where(solved, importance - reliability, -math.inf)
        self.follow(np.arange(len(solved)), np.full(len(solved), -math.inf if hopeless else 0.0), base)
        self.keep(~solved)

    def importances(self, importance: Floats, reliability: float) -> Floats:
        """Those of the rows, over F, from those of the present network. All are logarithms."""
        return np.asarray(np.logaddexp(self.slope + self._of_heirs(importance), self.base + reliability))

    def _of_heirs(self, logs: Floats) -> Floats:
        return np.asarray(np.append(logs, -math.inf)[self.heir])
