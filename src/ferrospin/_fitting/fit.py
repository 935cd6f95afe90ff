"""``fit``."""

from __future__ import annotations

from typing import Any

from ferrospin import _checks, _extras
from ferrospin._fitting.data import read
from ferrospin._fitting.result import Fit
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import Progress
from ferrospin._parallel.run import check_workers
from ferrospin._seeds import RngLike, draw_seed

METHODS, SHARING = ("auto", "likelihood", "pseudolikelihood"), ("each", "shared")


def fit(
    data: Any,
    graph: Any = None,
    *,
    couplings: str = "each",
    fields: str | None = "each",
    q: int | None = None,
    method: str = "auto",
    penalty: float = 0.0,
    sparse: bool = False,
    delta: float = 0.05,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Fit:
    """Fit an Ising or Potts model to data, with standard errors. Needs ``pip install 'ferrospin[fit]'``.

    For up to 25 binary variables, and on a narrow graph of any size, the maximum of the likelihood is exact.
    Otherwise it comes from exact samples, with a Monte Carlo error below a quarter of the standard error.
    The intervals are normal approximations, and claim nothing after a penalty or a selection.

    Parameters
    ----------
    data : array, table or Samples
        A row for each observation, or one state or image. Values are +1 and -1, 0 and 1, truth values,
        yes and no, or colours. Columns are matched to the graph by label.
    graph : anything that ``Ising`` takes, optional
        The pairs that may interact. By default all may.
    couplings : {"each", "shared"}
        One for each pair, or one number that multiplies the graph's weights.
    fields : {"each", "shared", None}
        One for each vertex, one for all, or none. Potts fields are relative to colour 0.
    q : int, optional
        Fit a Potts model to the colours 0 to q - 1.
    method : {"auto", "likelihood", "pseudolikelihood"}
        ``"auto"`` is the likelihood wherever exact sums or exact samples are to be had, and warns otherwise.
    penalty : float
        Ridge: half of it times the sum of the squared parameters comes off the log-likelihood of all rows.
    sparse : bool
        First select edges, by an L1 path of the pseudo-likelihood and the extended BIC. Then fit those.
    delta : float
        The chance that an interval misses.
    rng, workers, progress
        As for ``sample``. The result does not depend on ``workers``.

    Raises
    ------
    ValueError
        A value is missing or out of range, or the data have no best model and there is no ``penalty``.
    NotCoalescedError
        ``method="likelihood"`` needs exact samples, and no engine can draw them.

    Examples
    --------
    >>> found = fs.fit([[0, 0]] * 40 + [[0, 1]] * 10 + [[1, 0]] * 20 + [[1, 1]] * 30)
    >>> print(found.method, round(float(np.exp(found.weights[0, 1])), 6))  # the odds ratio
    likelihood 6.0
    """
    _checks.choice("couplings", couplings, SHARING)
    if fields is not None:
        _checks.choice("fields", fields, SHARING)
    _checks.choice("method", method, METHODS)
    if (penalty := _checks.real("penalty", penalty)) < 0:
        raise ValueError(f"penalty must be at least 0, not {penalty:g}")
    if sparse and couplings == "shared":
        raise ValueError('sparse=True selects among couplings="each", and cannot go with couplings="shared"')
    delta, seed, workers = _checks.fraction("delta", delta), draw_seed(rng), check_workers(workers)
    _extras.require("scipy", "fit")
    from ferrospin._fitting.routes import Asked, fitted
    from ferrospin._fitting.task import Running

    rows, asked = read(data, graph, q), Asked(couplings, fields, method, penalty, bool(sparse), delta)
    with Progress(bool(progress), None, "steps") as bar:
        return fitted(rows, asked, Running(seed, workers, bar))
