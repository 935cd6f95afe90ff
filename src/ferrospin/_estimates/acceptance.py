"""The chance that rejection accepts an attempt, which is a frustrated model's Z over its ferromagnet's.

The attempts that k samples take are a sum of k geometric variables. By Chernoff's bound, that passes x
times its mean, upwards or downwards, with a chance of at most exp(-k (x - 1 - log x)), whatever the mean is.
"""

import math

from ferrospin import _limits
from ferrospin._engines.kernels import AttemptCount
from ferrospin._engines.plan import Options
from ferrospin._engines.rejection.plan import plan_rejection
from ferrospin._errors import warn
from ferrospin._estimates.bracket import ADVICE, Asked
from ferrospin._models.model import Model, spins_of
from ferrospin._parallel.kernels import Progress, closing
from ferrospin._reduce.standard import standard_form
from ferrospin._sampling.draws import Draws
from ferrospin._sampling.pilot import Pilot, Wait
from ferrospin._sampling.race import race_work
from ferrospin._seeds import Seed

_SECONDS_PER_UPDATE = 2e-9  # on the low side, since it decides a refusal
_LONG = 120  # seconds


def attempts_of(model: Model, options: Options, seed: Seed, *_: object) -> Draws:
    """Samples whose ``work`` is their number of attempts, for a model that can be relaxed."""
    plan = plan_rejection(standard_form(model).reduction, options, AttemptCount)
    assert not isinstance(plan, str)
    return Draws(model, spins_of(model), options, seed, options.method, "rejection", plan, "", attempts_of)


def samples_needed(draws: Draws, asked: Asked) -> int | None:
    """For the logarithm to be within eps but for a chance delta. ``None`` if a pilot is never accepted."""
    pilot = Pilot(draws.plan, Wait(lambda: "log_partition is finding out whether rejection can serve"))
    pilot.run(race_work(draws.model.graph), 8)
    if not pilot.successes:
        return None
    eps = asked.eps
    count = asked.slack / max(math.expm1(-eps) + eps, eps * eps / 3 * (eps < 1), 1e-300)
    seconds = count * pilot.sample_cost() * _SECONDS_PER_UPDATE
    what = f"log_partition by rejection is over {seconds:.2g} seconds of one core's work"
    _limits.check_duration(seconds, what, ADVICE, asked.workers)
    if seconds > _LONG:
        warn(f"{what}. {ADVICE}.")
    return math.ceil(count)


def log_acceptance(draws: Draws, count: int, asked: Asked) -> tuple[float, float]:
    """The estimate from so many samples, and its standard error."""
    with (
        Progress(asked.progress, count, "samples") as bar,
        closing(draws.stream(0, count, asked.workers, bar)) as parts,
    ):
        chance = count / sum(int(rows.work.sum()) for rows in parts)
    return math.log(chance), math.sqrt((1 - chance) / count)
