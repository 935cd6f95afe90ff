"""Describes the ferrospin that Python imports. At a release, run this with the name of a new folder.

It writes the signatures and a pickle of each public class. The manual's code blocks are copied beside them.
"""

import argparse
import contextlib
import inspect
import json
import pickle
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np

import ferrospin as fs
from ferrospin._cli import main

TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]
TIED = [(0, 1)] * 60 + [(1, 2), (2, 3)]


def signatures(reference):
    """``[name, kind, default]`` for each parameter of each name in a reference; ``None`` for a property."""
    found = {}
    for name, thing in reference["all_entries"]():
        function = reference["own_members"](thing).get("__init__") if inspect.isclass(thing) else thing
        parameters = inspect.signature(function).parameters.values() if callable(function) else None
        found[name] = parameters and [
            [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
            for each in parameters
            if not each.name.startswith("_")
        ]
    return {name: listed if isinstance(listed, list) else None for name, listed in found.items()}


def flags():
    """The flags of each command, with their choices."""
    found = {}

    def note(parser, *_, **__):
        commands = next(each for each in parser._actions if isinstance(each, argparse._SubParsersAction))
        for name, command in commands.choices.items():
            found[name] = {
                f: list(each.choices or ()) for each in command._actions for f in each.option_strings
            }
        raise SystemExit

    with (
        mock.patch.object(argparse.ArgumentParser, "parse_known_args", note),
        contextlib.suppress(SystemExit),
    ):
        main(["info"])
    return found


def models():
    return {
        "ferromagnet": fs.Ising(fs.lattice((3, 3)), temperature=2.5),
        "disguised": fs.Ising(TRIANGLE, coupling=[-0.5, -0.25, 1], field={"a": -0.5}, fixed={"b": 1}),
        "frustrated": fs.Ising(TRIANGLE, coupling=-0.3, fixed={"c": -1}, field={"a": 2, "b": 2}),
        "contracted": fs.Ising(TIED, activity=3),
        "potts": fs.Potts(fs.Graph(TRIANGLE, weights=[1, 2, 3]), 3, coupling=0.3, fixed={"a": 2}),
        "random-cluster": fs.RandomCluster(TRIANGLE, [0.2, 0.4, 0.6], 1.5),
    }


#: For each pickled sampler, its model and options. It has drawn 3 samples.
SAMPLERS = {
    **{name: (name, {}) for name in models()},
    "uncontracted": ("contracted", {"eps": 0, "bonds": True, "start": 5, "workers": 2, "max_sweeps": 900}),
    "loosely contracted": ("contracted", {"eps": 0.1}),
    "random scan": ("potts", {"scan": "random"}),
    "glauber": ("contracted", {"method": "glauber", "eps": 0.01}),
    "short glauber": ("disguised", {"method": "glauber", "steps": 40}),
    "jerrum-sinclair": ("ferromagnet", {"method": "jerrum-sinclair", "steps": 300, "bonds": True}),
}


def objects():
    """Objects of every public class, each used once, so that it holds whatever it caches."""
    made, found = models(), {}
    for name, (model, options) in SAMPLERS.items():
        found[f"sampler, {name}"] = sampler = fs.Sampler(made[model], 7, **options)
        found[f"samples, {name}"] = sampler.draw(3)
    for name in ("disguised", "frustrated", "potts"):
        found[f"chain, {name}"] = chain = fs.Chain(made[name], 7)
        chain.step(3)
    found["connectivity"] = graph = fs.DynamicConnectivity(4)
    for u, v in TIED[58:61]:
        graph.insert(u, v)
    return found | {
        **{f"model, {name}": model for name, model in made.items()},
        "sparsified": fs.sparsify(fs.Ising(TIED, coupling=-1), 0.01),
        "estimate": fs.Estimate(
            np.array([1.0, 2.0]), np.array([0.5, 1]), np.array([2.0, 3]), 0.25, False, "m", False
        ),
        "tiny estimate": fs.unreliability(TRIANGLE, 1e-200),
        "functions": [getattr(fs, name) for name in fs.__all__],
        "error": fs.GraphFormatError("roads.csv", 3, "a cause"),
    }


if __name__ == "__main__":
    folder = Path(__file__).with_name(sys.argv[1])
    reference = runpy.run_path(str(Path(fs.__file__).parents[2] / "docs" / "build_reference.py"))
    described = {**signatures(reference), **{f"ferrospin {name}": each for name, each in flags().items()}}
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in described.items())
    folder.mkdir(exist_ok=True)
    (folder / "signatures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects(), 4))
