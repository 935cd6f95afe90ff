"""A user's own kind of model can be copied."""

import copy

import pytest

import ferrospin as fs


class Slotted(fs.Ising):
    __slots__ = ("__hidden", "__weakref__", "unset", "used")


class Open(fs.Ising):
    pass


@pytest.mark.parametrize("kind", [Slotted, Open])
def test_a_subclass_keeps_what_it_added(kind):
    model = kind([(0, 1)], coupling=0.5, field=0.1)
    model.used = 3
    wanted = fs.sample(model, 20, rng=1).spins.tolist()
    for twin in (copy.copy(model), copy.deepcopy(model)):
        assert (type(twin), twin.used, fs.sample(twin, 20, rng=1).spins.tolist()) == (kind, 3, wanted)
