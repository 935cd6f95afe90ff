"""A square lattice with one site in ten vacant, averaged over the vacancies on a pool of processes.

Each task draws its own lattice and scans it. Any other executor, such as a Dask client, would do as well.
Run it with --small for a rough answer in a second.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import ferrospin as fs

RUNS, CURVE = [1.8, 1.95, 2.1, 2.25, 2.4], np.linspace(1.8, 2.4, 13)


def susceptibility(side, seed):
    """The curve of one lattice."""
    rng, full = np.random.default_rng(seed), fs.lattice((side, side))
    model = fs.Ising(full.subgraph(rng.random(full.n) < 0.9), coupling=1)
    return fs.temperature_scan(model, RUNS, 8, rng=rng).at(CURVE)["abs_susceptibility"].value


def main():
    side, count = (12, 4) if "--small" in sys.argv else (32, 64)
    with ProcessPoolExecutor() as pool:
        tasks = [pool.submit(susceptibility, side, seed) for seed in np.random.SeedSequence(1).spawn(count)]
        curves = np.array([task.result() for task in tasks])

    # The spread between lattices holds the noise of the chains too, so it is the whole error.
    mean, stderr = curves.mean(axis=0), curves.std(axis=0, ddof=1) / np.sqrt(count)
    for row in zip(CURVE, mean, stderr, strict=True):
        print("T = {:.2f}: susceptibility {:.2f} +- {:.2f}".format(*row))
    print(f"It peaks near T = {CURVE[mean.argmax()]:.2f}. With no vacancies it peaks above 2.269.")
    if mean.argmax() in (0, len(CURVE) - 1):
        raise SystemExit("The peak should lie between the runs.")


if __name__ == "__main__":
    main()
