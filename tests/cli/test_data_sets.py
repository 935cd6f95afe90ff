import os
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._cli import journal
from ferrospin._sampling import draws

LINE = "sample lattice:3x4 --temperature 2:4:3 -n 7 --start 2 --seed 5"
TEMPERATURES = [2, 3, 4]


def expected(size=7, **options):
    rng = np.random.default_rng(5)
    models = [fs.Ising(fs.lattice((3, 4)), temperature=t) for t in TEMPERATURES]
    return [fs.sample(model, size, rng=rng, start=2, **options) for model in models]


def assert_same(found, wanted):
    assert type(found) is list and [run.model.temperature for run in found] == TEMPERATURES
    for name in ("spins", "bonds", "energy", "method", "engine", "error_bound", "_seed", "_start"):
        np.testing.assert_equal([getattr(run, name) for run in found], [getattr(run, name) for run in wanted])


@pytest.mark.parametrize("size", [0, 7])
def test_every_output_holds_a_run_at_each_temperature(cli, size, monkeypatch):
    monkeypatch.setattr(draws, "_PART_BYTES", 100)
    wanted, line = expected(size, bonds=True), f"{LINE} -n {size}"
    spins = np.array([run.spins for run in wanted])
    for output in ("s.npy", "s.csv", "s.npz --bonds --workers 1", "p.npz --bonds --packed --workers 3"):
        facts = cli(f"{line} --json -o {output}").json()
        assert facts["mean_energy"] == [pytest.approx(run.energy.mean()) if size else None for run in wanted]
    assert_same(fs.load("s.npz"), wanted)
    assert_same(fs.load("p.npz"), wanted)
    np.testing.assert_array_equal(np.load("s.npy"), spins, strict=True)
    with np.load("s.npz") as file:
        assert (file["spins"].shape, file["temperature"].tolist()) == ((3, size, 12), TEMPERATURES)
    heading, *rows = (row.split(",") for row in cli(line).out.splitlines())
    assert heading[:2] == ['"temperature"', "0"] and Path("s.csv").read_text() == cli(line).out
    table = np.column_stack([np.repeat(TEMPERATURES, size), spins.reshape(-1, 12)])
    assert np.array(rows, float).tolist() == table.tolist()
    assert cli(line, "--json").json() == facts | {"spins": spins.tolist(), "temperatures": TEMPERATURES}
    assert "3, from 2 to 4" in cli(line, "-o", "s.npy").out


def test_equal_temperatures_get_independent_samples(cli):
    cli("sample lattice:8x8 --temperature 9,9 -n 50 --seed 1 -o s.npy")
    one, other = np.load("s.npy")
    assert abs(np.mean(one * other)) < 0.12  # over 6 standard errors; shared random numbers would give 1


@pytest.mark.parametrize("packed", ["", "--packed"])
def test_a_run_stopped_after_every_record_loses_and_repeats_nothing(cli, packed, monkeypatch):
    monkeypatch.setattr(draws, "_PART_BYTES", 60)
    append, counts, line = journal.Journal.append, [], f"{LINE} {packed} -o s.npz --resume"

    def interrupted(self, batch):
        append(self, batch)
        counts.append(self.count)
        raise KeyboardInterrupt

    monkeypatch.setattr(journal.Journal, "append", interrupted)
    while cli(line, "--workers", 1).status == 130:
        with open("s.npz.partial", "ab") as file:
            file.write(b"half a record")
        if len(counts) == 4:
            assert "different model" in cli(line, "--temperature", "2,3,5").refusal()
            assert (
                "different --packed"
                in cli(f"{LINE} -o s.npz --resume", *["--packed"][: not packed]).refusal()
            )
    assert counts == [3, 6, 7, 10, 13, 14, 17, 20, 21]
    assert_same(fs.load("s.npz"), expected())
    assert not os.path.exists("s.npz.partial")


def test_memory_does_not_grow_with_the_number_of_temperatures(cli):
    peaks = []
    for count in (2, 2, 20):
        tracemalloc.start()
        try:
            cli(f"sample lattice:64x64 --temperature 50:60:{count} -n 20 --workers 1 --packed -o s.npz")
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[2] < peaks[1] + 200_000  # the spins come to 1.6 MB
    assert os.path.getsize("s.npz") < 20 * 20 * 550


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--packed", "--packed needs an output that can hold bits"),
        ("--packed -o s.npy", "--packed needs"),
        ("-o s.png", "1 to 16 samples, not 21"),
        ("--show -o s.npz", "neither -o nor --json"),
        ("--temperature 2:3", "FIRST:LAST:COUNT"),
        ("--temperature 2,-1", "positive"),
        ("-n 1e10 -o s.npz", "at 3 temperatures needs"),
    ],
)
def test_bad_flags_are_named(cli, flags, words):
    assert words in cli(f"{LINE} {flags}").refusal()
    assert os.listdir() == ["edges.csv"]


def test_a_failure_names_its_temperature(cli):
    line = "sample lattice:32x32 --temperature 1e9,2.27 --max-sweeps 1 --eps 0 --seed 1 -o s.npz"
    assert "at temperature 2.27, sample 0 did not coalesce" in cli(line).refusal(1)
