"""A dimod sampler that draws from the Boltzmann distribution. It needs the extra ``dimod``."""

from typing import Any

from ferrospin import _checks, _extras
from ferrospin._models.ising import Ising
from ferrospin._parallel.jobs import Workers
from ferrospin._sampling.sampler import sample
from ferrospin._seeds import RngLike

__all__ = ["FerrospinSampler"]

_dimod = _extras.require("dimod", "dimod")


class FerrospinSampler(_dimod.Sampler):  # type: ignore[misc, name-defined]
    """Independent samples of a binary quadratic model, with P proportional to exp(-energy / temperature).

    Each is within ``info["error_bound"]`` of that distribution in total variation, and ``info["method"]``
    is as in ``Samples``. A model that is too wide and too frustrated for exact samples raises
    ``NotCoalescedError``. It can be drawn with ``method="mcmc"``, with no bound, and ``info["r_hat"]``.

    Examples
    --------
    >>> from ferrospin.dimod import FerrospinSampler
    >>> result = FerrospinSampler().sample_ising({"a": 0.5}, {("a", "b"): -1}, num_reads=100, seed=1)
    >>> len(result), result.info
    (100, {'method': 'exact', 'error_bound': 0.0, 'temperature': 1.0})
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords that ``sample`` takes."""
        return {name: [] for name in FerrospinSampler.sample.__kwdefaults__ or ()}

    @property
    def properties(self) -> dict[str, Any]:
        """Empty, since the sampler has no settings of its own."""
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        num_reads: int = 1,
        temperature: float = 1.0,
        seed: RngLike = None,
        eps: float = 1e-9,
        workers: Workers = 1,
        max_sweeps: int | None = None,
        method: str = "exact",
        steps: int | None = None,
        engine: str | None = None,
        **unknown: object,
    ) -> Any:
        """Draw ``num_reads`` samples, as a ``dimod.SampleSet`` of the model's vartype with a row for each.

        ``seed`` is the ``rng`` of ``ferrospin.sample``, which also explains the other arguments.
        As dimod asks, further keywords are ignored with a warning. The exceptions are
        ``beta`` and its variants, since ignoring them would change the distribution.
        """
        for name in unknown:
            if name.startswith("beta"):
                raise TypeError(f"FerrospinSampler has no {name}=. Pass one temperature=1/beta.")
        self.remove_unknown_kwargs(**unknown)
        model, size = Ising.from_bqm(bqm, temperature), _checks.integer("num_reads", num_reads)
        samples = sample(
            model,
            size,
            rng=seed,
            eps=eps,
            method=method,
            steps=steps,
            workers=workers,
            max_sweeps=max_sweeps,
            engine=engine,
        )
        states = samples.to_binary() if bqm.vartype is _dimod.BINARY else samples.spins
        info = {
            "method": samples.method,
            "error_bound": samples.error_bound,
            "temperature": float(temperature),
        }
        if samples.r_hat is not None:
            info["r_hat"] = samples.r_hat
        return _dimod.SampleSet.from_samples_bqm((states, list(samples.labels)), bqm, info=info)
