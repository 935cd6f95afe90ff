"""The private names in the pickles of release 0.1, which lead from there to today's objects.

This module stands in for each module that those pickles import. Today's pickles name only public classes,
and ``Sparsified``.
"""

import sys
from typing import Any

_MODULES = (
    *("_models.bonds", "_models.reduction", "_sampling.drawing", "_sampling.paper", "_sparsify.sparsified"),
    *("_dynamics.plan", "_dynamics.sweep_scan", "_dynamics.single_spin", "_dynamics.glauber"),
    *("_dynamics.jerrum_sinclair", "_dynamics", "_sparsify", "_sparsify.strengths", "_reliability.calls"),
    *("_estimates.observables", "_estimates.local"),
)
sys.modules.update(dict.fromkeys((f"ferrospin.{name}" for name in _MODULES), sys.modules[__name__]))


class _Fields(tuple[Any, ...]):
    """A named tuple of prepared work, or the name of an engine. Work is done again from the model."""

    def __new__(cls, *fields: Any) -> Any:
        return super().__new__(cls, fields)


class RandomScan(_Fields):
    pass


BondProblem = Reduction = Plan = _check_duration = _Fields
SweepScan = SingleSpinEngine = Glauber = JerrumSinclair = _Fields


def Drawing(model: Any, plan: Any, seed: Any, with_bonds: bool) -> tuple[Any, ...]:
    """A ``Sampler``'s model, options and seed. The options are told from what was planned with them."""
    from ferrospin._reduce.standard import standard_form

    method, engine, error_bound, _, _, _, max_sweeps, _, check_duration = plan
    options: dict[str, Any] = {"bonds": with_bonds}
    if check_duration is None:
        # Contraction erred by eps / n, if at all.
        eps = error_bound * standard_form(model).reduction.problem.graph.n
        options.update(
            eps=eps, scan="random" if engine.func is RandomScan else "sweep", max_sweeps=max_sweeps
        )
    else:
        options.update(eps=error_bound or 1e-9, method=method, steps=check_duration.args[1])
    return model, options, seed


def __getattr__(name: str) -> Any:
    """A public function, which is pickled by the name of the module that it was defined in."""
    if name not in sys.modules["ferrospin"].__all__:
        raise AttributeError(name)
    return getattr(sys.modules["ferrospin"], name)


def Sparsified(*fields: Any) -> Any:
    from ferrospin._reduce.contraction.sparsified import Sparsified

    return Sparsified(*fields)
