"""Segmenting a noisy image into three classes with a Potts model.

The prior makes neighbouring pixels tend to share a class. A pixel's grey level gives it a field for each
class: the log-likelihood. Each pixel then takes its commonest class among exact samples of the posterior.
With a much stronger coupling or more noise no exact engine may serve, and method="mcmc" is the way on.

    python segment.py [--small] [-o segments.png]
"""

import argparse

import numpy as np
from matplotlib.figure import Figure

import ferrospin as fs

LEVELS = np.array([0.0, 1.0, 2.0])
NOISE = 0.6
COUPLING = 1.2


def picture(side):
    """A disc with a square hole, and a wave below it, as classes 0 to 2."""
    y, x = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    classes = np.where(y > 0.5 + 0.15 * np.sin(5 * x), 1, 0)
    classes[np.hypot(x, y + 0.2) < 0.65] = 2
    classes[np.maximum(abs(x), abs(y + 0.2)) < 0.25] = 1
    return classes


def posterior(noisy):
    log_likelihood = -((noisy[..., None] - LEVELS) ** 2) / (2 * NOISE**2)
    return fs.Potts(fs.lattice(noisy.shape, periodic=False), 3, coupling=COUPLING, field=log_likelihood)


def draw(path, panels):
    figure = Figure(figsize=(2.4 * len(panels), 2.7), layout="constrained")
    for ax, (title, image) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        ax.imshow(image, cmap="viridis" if image.dtype.kind == "i" else "gray")
        ax.set(title=title, xticks=[], yticks=[])
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("-o", "--output", default="segments.png")
    parser.add_argument("--small", action="store_true", help="a quick run that checks its answer")
    options = parser.parse_args()
    side, size = (32, 50) if options.small else (96, 100)

    rng = np.random.default_rng(1)
    truth = picture(side)
    noisy = rng.normal(LEVELS[truth], NOISE)
    model = posterior(noisy)
    samples = fs.sample(model, size, rng=rng)
    print(samples, "by", samples.engine)
    chances = (samples.spins[..., None] == np.arange(3)).mean(axis=0).reshape(side, side, 3)
    alone, together = model.field.argmax(axis=1).reshape(side, side), chances.argmax(axis=2)

    panels = {"truth": truth, "noisy": noisy, "each pixel alone": alone, "posterior": together}
    draw(options.output, panels | {"its probability": chances.max(axis=2)})
    before, after = np.mean(alone != truth), np.mean(together != truth)
    print(f"wrong pixels: {before:.1%} alone, {after:.1%} with the prior")
    print(f"wrote {options.output}")

    if options.small:
        assert after < before / 4, "too much noise is left"


if __name__ == "__main__":
    main()
