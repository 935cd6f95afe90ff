"""Estimates of one model at several temperatures."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ferrospin._errors import NotCoalescedError
from ferrospin._estimates.averages import estimate
from ferrospin._models.model import Model, needing_spins
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate


def estimate_each(
    models: Iterable[Model], size: int, delta: float, rng: RngLike, **options: Any
) -> list[tuple[float, dict[str, Estimate]]]:
    """Each model's temperature and ``estimate``. One generator serves all, so they are independent."""
    rng, results = np.random.default_rng(rng), []
    for model in models:
        temperature = needing_spins(model, "estimate").temperature
        try:
            results.append((temperature, estimate(model, size, delta, rng=rng, **options)))
        except NotCoalescedError as error:
            raise NotCoalescedError(f"at temperature {temperature:.15g}, {error}") from None
    return results
