"""Denoising a binary image with exact samples of its posterior.

The prior is an Ising model, in which neighbouring pixels tend to agree. Each noisy pixel adds a field
towards its own value. Whole patches of the image are then in doubt, so ferrospin resamples blocks of
pixels at once, in coupling from the past.

    python denoise.py [--small]
"""

import argparse

import numpy as np

import ferrospin as fs

FLIP_CHANCE = 0.2
COUPLING = 1.0


def picture(side):
    """A ring crossed by a bar, as +1 on -1."""
    y, x = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    ring = abs(np.hypot(x, y) - 0.65) < 0.17
    bar = (abs(y) < 0.14) & (abs(x) < 0.95)
    return np.where(ring | bar, 1, -1)


def denoise(noisy, size, rng):
    """Each pixel's more probable value, by a vote among posterior samples."""
    evidence = np.log((1 - FLIP_CHANCE) / FLIP_CHANCE) / 2
    model = fs.Ising(
        fs.lattice(noisy.shape, periodic=False), coupling=COUPLING, field=evidence * noisy.ravel()
    )
    samples = fs.sample(model, size, rng=rng)
    print(samples)
    return np.where(samples.spins.mean(axis=0) > 0, 1, -1).reshape(noisy.shape)


def show(*images):
    """Print the images side by side, thinned to fit a terminal."""
    step = max(1, len(images[0]) // 32)
    for rows in zip(*(image[:: 2 * step, ::step] for image in images), strict=True):
        print("   ".join("".join(np.where(row > 0, "#", ".")) for row in rows))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--small", action="store_true", help="a quick run that checks its answer")
    small = parser.parse_args().small
    side, size = (64, 21) if small else (128, 101)

    rng = np.random.default_rng(1)
    clean = picture(side)
    noisy = np.where(rng.random(clean.shape) < FLIP_CHANCE, -clean, clean)
    restored = denoise(noisy, size, rng)
    show(noisy, restored)
    before, after = np.mean(noisy != clean), np.mean(restored != clean)
    print(f"wrong pixels: {before:.2%} before, {after:.2%} after")

    if small:
        assert after < before / 4, "too much noise is left"


if __name__ == "__main__":
    main()
