"""Ferromagnetic couplings under opposed fields: the models that blocks are for."""

import numpy as np

import ferrospin as fs


def noisy_image(side, noise, coupling, seed=1):
    """The posterior of a ring crossed by a bar, each of whose pixels was flipped with chance ``noise``."""
    y, x = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    clean = np.where((abs(np.hypot(x, y) - 0.65) < 0.17) | ((abs(y) < 0.14) & (abs(x) < 0.95)), 1, -1)
    noisy = np.where(np.random.default_rng(seed).random(clean.shape) < noise, -clean, clean)
    field = np.log((1 - noise) / noise) / 2 * noisy.ravel()
    return fs.Ising(fs.lattice(clean.shape, periodic=False), coupling=coupling, field=field)


def gaussian_fields(side, deviation, coupling, seed=1):
    field = np.random.default_rng(seed).normal(0, deviation, side * side)
    return fs.Ising(fs.lattice((side, side)), coupling=coupling, field=field)


def strip_chances(field, coupling):
    """The chance of +1 at each site of an open grid of the shape of ``field``, by transfer matrices."""
    width = field.shape[1]
    rows = 1 - 2 * (np.arange(2**width)[:, None] >> np.arange(width) & 1)
    own = np.exp(field @ rows.T + coupling * (rows[:, 1:] * rows[:, :-1]).sum(axis=1))

    def carried(weights):
        """What the rows before each one weigh."""
        messages = [np.ones(2**width)]
        for row in weights[:-1]:
            table = (messages[-1] * row).reshape((2,) * width)
            for axis in range(width):
                table = np.exp(coupling) * table + np.exp(-coupling) * np.flip(table, axis)
            messages.append(table.ravel() / table.max())
        return np.array(messages)

    joint = carried(own) * own * carried(own[::-1])[::-1]
    return joint @ (rows > 0) / joint.sum(axis=1, keepdims=True)
