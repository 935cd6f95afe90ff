"""Prints a digest of the samples of every engine and chain, so that two machines can be compared.

Couplings and fields come from arithmetic alone, which is the same everywhere.
"""

import hashlib
import warnings

import numpy as np

import ferrospin as fs
from ferrospin._engines.chains.moves import UPDATES
from ferrospin._sampling.choose import ENGINES


def uneven(count, low, high):
    return low + (high - low) * (np.arange(count) * 37 % 101 / 100)


def torus(*shape):
    return fs.lattice(shape)


#: Each row of `ENGINES` is tried on each of these, and must serve at least one.
SMALL = {
    "plain": lambda: fs.Ising(torus(6, 6), coupling=0.25),
    "weighted": lambda: fs.Ising(torus(5, 6), coupling=uneven(60, 0.0, 0.4), field=0.05),
    "opposed fields": lambda: fs.Ising(torus(6, 6), coupling=0.2, field=uneven(36, -0.3, 0.3)),
    "frustrated": lambda: fs.Ising(torus(4, 4), coupling=uneven(32, -0.1, 0.3)),
    "Potts": lambda: fs.Potts(torus(4, 4), 3, coupling=0.3),
    "Potts in a field": lambda: fs.Potts(torus(4, 4), 3, coupling=0.2, field=[0.1, 0.0, -0.2]),
}
#: These get the engine that is chosen for them. They are large enough for the vector code of x86-64.
LARGE = {
    "critical": lambda: fs.Ising(torus(128, 128), coupling=0.44),
    "cubic": lambda: fs.Ising(torus(16, 16, 16), coupling=uneven(3 * 16**3, 0.1, 0.3), field=0.01),
    "contracted": lambda: fs.Ising(torus(16, 16), coupling=uneven(512, 0.0, 30.0)),
    "random-cluster": lambda: fs.RandomCluster(torus(32, 32), 0.55, 1.5),
    "glass": lambda: fs.Ising(torus(5, 40), coupling=uneven(400, -1.0, 1.0)),
    "low degrees": lambda: fs.Ising(fs.lattice((24, 24), kind="honeycomb"), coupling=0.6),
    "complete": lambda: fs.Ising(fs.complete(500), coupling=0.002),
    "long-range": lambda: fs.Ising(fs.long_range((24, 24), 0.5), coupling=0.05),
    "long-range ring": lambda: fs.Ising(fs.long_range(500, 0.7), coupling=0.2, field=0.01),
}
WITH_BONDS = {"cubic", "contracted"}
STEPS = {"mcmc": 16, "glauber": 2000, "jerrum-sinclair": 2000}


def samplers(every_model=True):
    """A name and a seeded `Sampler` for each engine, with every small model that it serves or the first."""
    for row in ENGINES:
        options = {"method": row.method, "scan": row.scans[0], "steps": STEPS.get(row.method)}
        served, refusal = False, None
        for name, make in SMALL.items():
            try:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", ".*has not mixed")
                    sampler = fs.Sampler(make(), 1, engine=row.name, **options)
            except (ValueError, TypeError) as error:
                refusal = error
                continue
            served = True
            yield f"{row.name}, {name}", sampler
            if not every_model:
                break
        assert served, f"add a model for {row.name!r} to SMALL. The last was refused: {refusal}"


def digests():
    for name, sampler in samplers():
        yield name, digest(sampler.draw(20))
    for name, make in LARGE.items():
        samples = fs.sample(make(), 3, rng=1, bonds=name in WITH_BONDS)
        yield f"{name}, by {samples.engine}", digest(samples)
    for update in UPDATES:
        yield f"chain, {update}", digest(fs.Chain(SMALL["weighted"](), 1, update=update).run(20))


def digest(samples):
    arrays = [array for array in (samples.spins, samples.bonds) if array is not None]
    return hashlib.sha256(b"".join(map(np.ndarray.tobytes, arrays))).hexdigest()[:16]


if __name__ == "__main__":
    for name, found in digests():
        print(found, name)
