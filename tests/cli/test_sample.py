import csv
import io
import json
import os
import re
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import ferrospin as fs
from ferrospin._sampling import draws
from support.data import data_file

GRAPH = fs.Graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], weights=[1, 2, 0.5, 1])
TORUS = fs.lattice((3, 4))


def parsed(text):
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    return header, np.array(rows, int)


CASES = {
    "edges.csv --coupling 0.3": (fs.Ising(GRAPH, coupling=0.3), {}),
    "edges.csv --coupling 0.3 --no-weights": (fs.Ising(GRAPH, coupling=0.3, weight=None), {}),
    "edges.csv --activity 2 --weight 3": (fs.Ising(GRAPH, activity=2), {}),
    "edges.csv --temperature 3 --field -2e-1": (fs.Ising(GRAPH, temperature=3, field=-0.2), {}),
    "edges.csv --coupling-file k.txt --field-file h.csv": (
        fs.Ising(GRAPH, coupling=[0.1, 0.2, 0.3, 0.4], field={"d": 0.5, "a": 0.25}),
        {},
    ),
    "edges.csv --coupling 0.3 --fixed-file f.csv": (fs.Ising(GRAPH, coupling=0.3, fixed={"d": 1}), {}),
    "edges.csv --potts 3 --coupling 1 --fixed-file f.csv": (
        fs.Potts(GRAPH, 3, coupling=1, fixed={"d": 1}),
        {},
    ),
    "edges.csv --potts 3 --coupling -1 --field -0.5,0,1": (
        fs.Potts(GRAPH, 3, coupling=-1, field=[-0.5, 0, 1]),
        {},
    ),
    "edges.csv --potts 2 --coupling 1 --field-file c.csv": (
        fs.Potts(GRAPH, 2, coupling=1, field=[[0, 1], [2, 0], [0, 0], [1, 3]]),
        {},
    ),
    "edges.csv --potts 128 --coupling 2": (fs.Potts(GRAPH, 128, coupling=2), {}),
    "edges.csv --potts 1000 --coupling 2": (fs.Potts(GRAPH, 1000, coupling=2), {}),
    "edges.csv --coupling 0.3 --method glauber --steps 50": (
        fs.Ising(GRAPH, coupling=0.3),
        {"method": "glauber", "steps": 50},
    ),
    "lattice:3x4 --temperature 3 --start 1e3 --workers 3": (fs.Ising(TORUS, temperature=3), {"start": 1000}),
    "lattice:3x4 --temperature 3 --scan random --eps 0": (
        fs.Ising(TORUS, temperature=3),
        {"scan": "random", "eps": 0},
    ),
    "lattice:3x4:triangular:open --temperature 4": (
        fs.Ising(fs.lattice((3, 4), False, "triangular"), temperature=4),
        {},
    ),
    "lattice:1x2x2:neighbours=2:bcc --temperature 12": (
        fs.Ising(fs.lattice((1, 2, 2), kind="bcc", neighbours=2), temperature=12),
        {},
    ),
    "lattice:3x4:open,periodic --temperature 3": (
        fs.Ising(fs.lattice((3, 4), (False, True)), temperature=3),
        {},
    ),
}


@pytest.mark.parametrize("line", CASES)
def test_the_command_gives_the_samples_of_the_library(cli, line):
    Path("k.txt").write_text("0.1\n0.2\n0.3\n0.4\n")
    Path("h.csv").write_text("label,field\nd,0.5\na,0.25\n")
    Path("c.csv").write_text("label,1,0\nd,3,1\na,1,0\nb,0,2\nc,0,0\n")
    Path("f.csv").write_text("label,spin\nd,1\n")
    model, options = CASES[line]
    outcome = cli(f"sample {line} -n 40 --seed 7")
    assert outcome.status == 0, outcome.err
    header, spins = parsed(outcome.out)
    assert header == list(map(str, model.graph.labels))
    np.testing.assert_array_equal(spins, fs.sample(model, 40, rng=7, **options))


@pytest.mark.parametrize("size", [0, 25])
def test_every_output_holds_the_same_samples(cli, size, monkeypatch):
    monkeypatch.setattr(draws, "_PART_BYTES", 100)
    expected = fs.sample(fs.Ising(GRAPH, coupling=0.3), size, rng=7, start=2, bonds=True)
    line = f"sample edges.csv --coupling 0.3 -n {size} --seed 7 --start 2"
    for output in ("s.npy", "s.CSV", "s.npz --bonds"):
        facts = cli(f"{line} --json -o {output}").json()
    np.testing.assert_array_equal(np.load("s.npy"), expected.spins, strict=True)
    assert Path("s.CSV").read_text() == cli(f"{line} -o -").out
    assert parsed(Path("s.CSV").read_text())[1].tolist() == expected.spins.tolist()
    assert cli(f"{line} --json").json() == facts | {"spins": expected.spins.tolist()}
    loaded = fs.load("s.npz")
    for name in ("spins", "bonds", "energy", "labels", "error_bound", "_seed", "_start"):
        np.testing.assert_equal(getattr(loaded, name), getattr(expected, name))
    with np.load("s.npz") as file:
        assert json.loads(file["header"].tobytes())["command_line"]["seed"] == "7"
    assert facts["mean_energy"] == (pytest.approx(expected.energy.mean()) if size else None)
    assert sorted(os.listdir()) == ["edges.csv", "s.CSV", "s.npy", "s.npz"]


def test_a_fresh_seed_is_reported_and_repeats_the_run(cli):
    line = "sample lattice:4x4 --temperature 3 -n 9"
    first, second = cli(line), cli(line)
    assert first.out != second.out
    assert "method exact, error bound 0, seed" in first.err
    assert cli(line, "--seed", first.err.split()[-1]).out == first.out


def test_a_picture_shows_both_spins(cli):
    assert cli("sample lattice:8x8 --temperature 9 --seed 1 --bonds -o s.png").status == 0
    colours = set(map(tuple, np.rint(imread("s.png")[::20, ::20, :3] * 255).reshape(-1, 3).tolist()))
    assert {(31, 58, 95), (242, 185, 80), (205, 205, 205)} <= colours


def test_a_terminal_shows_a_small_lattice_and_a_pipe_does_on_request(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    line = "sample lattice:3x4 --temperature 3 -n 2 --seed 7"
    images = fs.sample(fs.Ising(TORUS, temperature=3), 2, rng=7).images
    first, second = (
        "".join(" ".join(".#"[int(s > 0)] for s in row) + "\n" for row in each) for each in images
    )
    shown, piped = f"sample 0 (# is +1, . is -1)\n{first}\nsample 1\n{second}", cli(line).out
    assert cli(line, "--show").out == shown != piped
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert (cli(line).out, cli(line, "--no-show").out) == (shown, piped)
    for other in ("lattice:2x50", "lattice:3x4 -n 100", "edges.csv"):
        assert "," in cli(f"sample {other} --temperature 3").out
    assert "{" in cli(line, "--json").out


@pytest.mark.parametrize(
    ("line", "shape"),
    [
        ("lattice:1x2:kagome --potts 3", r"[012]{3} [012]{3}\n"),
        ("lattice:2x1x2", r"[#.] [#.]\n\n[#.] [#.]\n"),
        ("lattice:2 --potts 100", r"[ \d]{3} [ \d]{3}\n"),
    ],
)
def test_pictures_in_text_hold_every_site(cli, line, shape):
    assert re.fullmatch(f"sample 0.*\n{shape}", cli(f"sample {line} --temperature 9 --show").out)


def test_labels_stay_text_in_csv(cli):
    labels = ["=1+1", "@x", "+y", "-z", "'q", "a;=2", 'b,"c"', "é"]
    with open("names.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("source", "target"), *zip(labels[::2], labels[1::2], strict=True)])
    safe = ["'=1+1", "'@x", "'+y", "'-z", "''q", *labels[5:]]
    text = cli("sample names.csv --coupling 1").out
    assert parsed(text)[0] == safe
    assert '"a;=2"' in text
    cli("sparsify names.csv --coupling 1 -o blocks.csv")
    assert [row[0] for row in csv.reader(Path("blocks.csv").read_text("utf-8").splitlines())] == [
        "vertex",
        *safe,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("output", ["s.npz", "s.csv"])
def test_memory_does_not_grow_with_the_number_of_samples(cli, output, monkeypatch):
    monkeypatch.setattr(draws, "_PART_BYTES", 1 << 15)
    line = f"sample lattice:1000:open --coupling 0 --workers 2 -o {output} -n"
    cli(line, 1)
    tracemalloc.start()
    try:
        assert cli(line, 4000).status == 0
        assert tracemalloc.get_traced_memory()[1] < 1.5e6 < 4e6 < os.path.getsize(output)
    finally:
        tracemalloc.stop()


def test_the_bar_shows_on_a_terminal_or_on_request(cli, monkeypatch):
    line = "sample lattice:4x4 --temperature 3 -n 9 -o s.npy"
    assert cli(line).err == ""
    assert "9/9" in cli(line, "--progress").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "9/9" in cli(line).err
    assert cli(line, "--no-progress").err == ""


@pytest.mark.parametrize(
    ("name", "model", "n", "contracts"),
    [
        ("facebook_combined.txt.gz", "--coupling 0.02", 4039, False),
        ("facebook_combined.txt.gz", "--activity 20", 4039, True),
        ("ca-GrQc.txt", "--coupling 0.02", 5242, False),
    ],
)
def test_real_networks_are_sampled_exactly(cli, name, model, n, contracts):
    facts = cli(f"sample {model} -n 10 --seed 1 -o out.npy --json", data_file(name)).json()
    assert (facts["method"], facts["error_bound"] > 0, facts["error_bound"] <= 1e-9) == (
        "exact",
        contracts,
        True,
    )
    spins = np.load("out.npy")
    assert (spins.shape, set(np.unique(spins))) == ((10, n), {-1, 1})
