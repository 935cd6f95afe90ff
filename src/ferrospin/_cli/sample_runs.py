"""The samples that ``ferrospin sample`` is asked for: a run at each temperature, one after another.

A sample's *place* counts through all the runs. The runs' seeds are drawn in turn from one generator, so they
are independent.
"""

import hashlib
import json
from argparse import Namespace
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ferrospin import _limits
from ferrospin._cli import models, records, running
from ferrospin._engines.plan import Options
from ferrospin._errors import NotCoalescedError
from ferrospin._models.model import Model, needing_spins
from ferrospin._parallel.kernels import Progress, closing
from ferrospin._sampling.choose import draws_of
from ferrospin._sampling.draws import Draws, Rows
from ferrospin._seeds import draw_seed
from ferrospin._storage import packing
from ferrospin._storage.layout import Contents, Origin
from ferrospin._storage.models import at_temperature, stored_model
from ferrospin._storage.packing import Batch
from ferrospin._version import __version__


class Runs:
    def __init__(self, options: Namespace) -> None:
        self._temperatures = options.temperature or [None]
        self._model: Model = models.family(options)(temperature=self._temperatures[0])
        self._options, self.seed = options, running.seed(options)
        self.count = options.size * len(self._temperatures)
        self.columns = packing.columns(self._model, self.count, options.bonds, options.packed)
        asked = f"size={options.size}" + f" at {len(self._temperatures)} temperatures" * self._is_data_set
        _limits.OUTPUT.check(self.count * records.row_bytes(self.columns), f"{asked} needs")
        rng = np.random.default_rng(self.seed)
        self._seeds = [draw_seed(rng) for _ in self._temperatures]
        self._planned: dict[int, Draws] = {}
        # Every run is planned now, so that a refusal comes before the work.
        origins = list(map(self._origin, range(len(self._seeds))))
        self.contents = Contents(origins, options.size, options.bonds, options.packed)
        self._totals = np.zeros((len(origins), 2))

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self._options, name) for name in ("method", "eps", "scan", "steps")}

    def identity(self) -> dict[str, Any]:
        """All that the journal's records depend on. The workers and ``--max-sweeps`` change none of them."""
        options, (arrays, keys, _) = self._options, stored_model(self._model)
        # A lattice's edges say all that its recipe would.
        named = [keys["model"], keys["vertices"]]
        named += [value for key, value in keys.items() if key not in ("model", "vertices", "lattice")]
        digest = hashlib.sha256(" ".join(map(str, named)).encode())
        for name, array in arrays.items():
            digest.update(json.dumps([name, array.shape]).encode())
            digest.update(np.ascontiguousarray(array).data)
        if self._is_data_set:
            digest.update(json.dumps(self._temperatures).encode())
        flags = self.settings() | {
            name: getattr(options, name) for name in ("size", "start", "bonds", "packed")
        }
        fixed = {"ferrospin version": __version__, "model": digest.hexdigest(), "seed": self.seed}
        return fixed | {f"--{name}": value for name, value in flags.items()}

    def draw(self, done: int) -> Generator[Batch, None, None]:
        """The samples after the first ``done``."""
        options = self._options
        with (
            running.workers(options) as workers,
            Progress(running.shows_progress(options), self.count - done, "samples") as bar,
        ):
            while done < self.count:
                run, first = divmod(done, options.size)
                left = options.size - first
                with (
                    self._naming(run),
                    closing(self._draws(run).stream(options.start + first, left, workers, bar)) as results,
                ):
                    yield from map(self._as_batch, results)
                done += left

    def measured(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """All the batches, which count towards the means in ``facts``."""
        kind, place = needing_spins(self._model, "sample"), 0
        for batch in batches:
            spins = (packing.unpack(self._model, batch) if self._options.packed else batch)["spins"]
            values = np.column_stack([kind.energies(spins), np.abs(kind.magnetizations(spins))])
            run, place = place // self._options.size, place + len(spins)
            # Added one by one, so that the rounding does not depend on where the batches split.
            self._totals[run] = np.vstack([self._totals[run], values]).cumsum(axis=0)[-1]
            yield batch

    def facts(self) -> dict[str, Any]:
        """In a data set, whatever may depend on the temperature is a list."""
        options, graph, origins = self._options, self._model.graph, self.contents.origins
        means = self._totals.T / options.size if options.size else np.full(self._totals.T.shape, None)

        def each(values: list[Any]) -> Any:
            return values if self._is_data_set else values[0]

        r_hats = [origin.r_hat for origin in origins]
        return {
            **({"temperatures": self._temperatures} if self._is_data_set else {}),
            "size": options.size,
            "vertices": graph.n,
            "edges": graph.m,
            "method": each([origin.method for origin in origins]),
            "error_bound": each([origin.error_bound for origin in origins]),
            "seed": self.seed,
            "start": options.start,
            **({} if set(r_hats) == {None} else {"r_hat": each(r_hats)}),
            "mean_energy": each(means[0].tolist()),
            "mean_abs_magnetization": each(means[1].tolist()),
        }

    def summary(self) -> dict[str, Any]:
        """The facts for a person: of a data set's lists, the worst entries or the two ends."""
        facts = self.facts()
        if not self._is_data_set:
            return facts
        facts["method"] = ", ".join(dict.fromkeys(facts["method"]))
        for name in facts.keys() & {"error_bound", "r_hat"}:
            facts[name] = None if None in facts[name] else float(np.max(facts[name]))
        for name in ("temperatures", "mean_energy", "mean_abs_magnetization"):
            first, *_, last = facts[name]
            facts[name] = None if first is None else f"{first:.6g} to {last:.6g}"
        return facts | {"temperatures": f"{len(self._temperatures)}, from {facts['temperatures']}"}

    @property
    def _is_data_set(self) -> bool:
        return len(self._temperatures) > 1

    def _model_at(self, run: int) -> Model:
        return at_temperature(self._model, self._temperatures[run]) if self._is_data_set else self._model

    def _draws(self, run: int) -> Draws:
        """Only the last is kept, since each holds its kernels' memory."""
        if run not in self._planned:
            self._planned.clear()
            asked = Options(bonds=self._options.bonds, max_sweeps=self._options.max_sweeps, **self.settings())
            self._planned[run] = draws_of(self._model_at(run), asked, self._seeds[run])
        return self._planned[run]

    def _origin(self, run: int) -> Origin:
        with self._naming(run):
            draws = self._draws(run)
        proof = draws.method, draws.plan.error_bound
        return Origin(
            self._model_at(run), *proof, draws.seed, self._options.start, draws.engine, draws.plan.r_hat
        )

    @contextmanager
    def _naming(self, run: int) -> Iterator[None]:
        try:
            yield
        except NotCoalescedError as error:
            where = f"at temperature {self._temperatures[run]:.15g}, " if self._is_data_set else ""
            raise NotCoalescedError(f"{where}{error}") from None

    def _as_batch(self, rows: Rows) -> Batch:
        batch = {name: array for name, array in rows._asdict().items() if array is not None}
        return packing.pack(self._model, batch) if self._options.packed else batch
