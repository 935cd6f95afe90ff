import csv
import gzip
import io
import math
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._cli import parser
from support.data import data_file


def test_the_version_is_printed(cli, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli("--version")
    assert capsys.readouterr().out == f"ferrospin {fs.__version__}\n"


@pytest.mark.parametrize("command", ["", *parser._COMMANDS])
def test_help_shows_examples_that_parse(cli, command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli(f"{command} --help")
    examples = capsys.readouterr().out.split("examples:\n")[1].splitlines()
    assert examples
    for example in examples:
        options = parser.make_parser().parse_args(shlex.split(example.split(" > ")[0])[1:])
        assert options.graph or options.data_file


def test_info_counts_what_was_read_from_standard_input(cli, monkeypatch):
    data = gzip.compress(b"1 2\n1 2\n2 3\n7 7\n8 9\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    outcome = cli("info - --json")
    facts = outcome.json()
    (warning,) = facts.pop("warnings")
    assert "--duplicates" in warning
    assert outcome.err == f"ferrospin: warning: {warning}\n"
    counts = {"vertices": 6, "edges": 5, "loops": 1, "components": 3, "largest_component": 3}
    assert facts == {"format": "edgelist", "weighted": False, **counts}


def test_info_as_text(cli):
    lines = [line.split() for line in cli("info lattice:2x3x4:open").out.splitlines()]
    assert lines[:3] == [["format", "lattice"], ["vertices", "24"], ["edges", "46"]]


def test_sparsify_reports_and_writes_the_blocks(cli):
    facts = cli("sparsify edges.csv --coupling 4 --eta 0.01 -o b.csv --json").json()
    assert Path("b.csv").read_text().split() == ['"vertex","block"', '"a",0', '"b",1', '"c",1', '"d",2']
    assert (facts["blocks"], facts["edges_between_blocks"], facts["largest_block"]) == (3, 3, 2)
    assert facts["threshold"] == fs.sparsify(fs.Ising(fs.read_graph("edges.csv"), coupling=4), 0.01).threshold
    assert 0 < facts["error_bound"] <= 0.01
    assert cli("sparsify edges.csv --coupling 4 -o b.svg").status == 0
    assert "<svg" in Path("b.svg").read_text()


def test_estimate_takes_named_observables_and_the_settings_of_its_chains(cli):
    line = "estimate lattice:4x4 --coupling -0.4 -n 20 --seed 3 --sweeps 5 --update wolff --staggered"
    names = ["correlation_length", "wrapping", "structure_factor"]
    line += f" --observables {','.join(names)}"
    model, chains = fs.Ising(fs.lattice((4, 4)), coupling=-0.4), {"sweeps": 5, "update": "wolff"}
    expected = fs.estimate(model, 20, observables=names, staggered=True, rng=3, **chains)
    (row,) = cli(line, "--json", "-o", "t.csv").json()["estimates"]
    assert all(row[name]["low"] == np.asarray(each.low).tolist() for name, each in expected.items())
    table = {r["observable"]: r["value"] for r in csv.DictReader(Path("t.csv").read_text().splitlines())}
    assert float(table["structure_factor[1, 3]"]) == expected["structure_factor"].value[1, 3]
    _, note, header, _ = cli(line).out.splitlines()
    assert "structure_factor" in note and header.split()[-3:] == [names[0], "wrapping[0]", "wrapping[1]"]
    assert "no observable named 'xi'" in cli(f"{line},xi").refusal()


@pytest.mark.slow
def test_estimate_reweights_its_temperatures(cli):
    line = "estimate lattice:4x4 -n 8 --sweeps 16 --seed 3 --observables wrapping"
    assert "--reweight needs the temperatures" in cli(line, "--coupling", 1, "--reweight").refusal()
    line += " --temperature 2:3:3"
    assert ".npz" in cli(line, "-o", "s.npz").refusal()
    model = fs.Ising(fs.lattice((4, 4)), coupling=1)
    scan = fs.temperature_scan(model, [2, 2.5, 3], 8, sweeps=16, observables=["wrapping"], rng=3)
    rows = cli(line, "--reweight", "--json", "-o", "s.npz").json()["estimates"]
    assert [row["binder"]["low"] for row in rows] == pytest.approx(scan["binder"].low)
    assert str(fs.load("s.npz").at(2.2)) == str(scan.at(2.2))
    assert "reweighted" in cli(line, "--reweight", "-o", "s.svg").out and Path("s.svg").stat().st_size


@pytest.mark.slow
def test_estimate_covers_a_range_of_temperatures(cli):
    line = "estimate lattice:4x4 --temperature 2:2.6:3 -n 200 --seed 3 --delta 0.1"
    rows = cli(line, "--json", "-o", "t.csv").json()["estimates"]
    assert [row["temperature"] for row in rows] == [2, 2.3, 2.6]
    table = {
        (float(r["temperature"]), r["observable"]): r
        for r in csv.DictReader(Path("t.csv").read_text().splitlines())
    }
    rng = np.random.default_rng(3)
    for row in rows:
        expected = fs.estimate(
            fs.Ising(fs.lattice((4, 4)), temperature=row["temperature"]), 200, 0.1, rng=rng
        )
        for name, estimate in expected.items():
            for number in ("value", "low", "high", "stderr"):
                assert (
                    row[name][number]
                    == float(table[row["temperature"], name][number])
                    == getattr(estimate, number)
                )
    note, header, *lines = cli(line, "-o", "t.pdf").out.splitlines()
    assert "90% interval" in note
    assert header.split() == ["temperature", *expected]
    assert float(lines[2].split()[1]) == pytest.approx(expected["energy"].value, rel=0.01)
    assert Path("t.pdf").read_bytes().startswith(b"%PDF")


def test_log_partition_of_a_ring(cli):
    truth = math.log((2 * math.cosh(0.5)) ** 9 + (2 * math.sinh(0.5)) ** 9)
    facts = cli("log-partition lattice:9 --coupling 0.5 --eps 0.1 --delta 1e-6 --seed 1 --json").json()
    assert facts["low"] - 1e-9 <= truth <= facts["high"] + 1e-9 <= facts["low"] + 0.21
    assert (facts["quantity"], facts["eps"], facts["seed"]) == ("log_partition", 0.1, 1)


def test_reliability_and_its_complement(cli):
    Path("p.txt").write_text("0.5\n0.5\n0.5\n0.25\n")
    assert cli("reliability edges.csv --failure-file p.txt --json").json()["value"] == pytest.approx(0.375)
    facts = cli("reliability lattice:3 --failure 1e-20 --unreliability --json").json()
    assert (facts["quantity"], facts["value"] / 3e-40) == ("unreliability", pytest.approx(1))


def test_a_reliability_that_underflows_keeps_its_logarithm(cli):
    line = "reliability lattice:401:open --failure 0.9"
    assert cli(line, "--json").json()["log_value"] == pytest.approx(-400 * math.log(10))
    assert cli(line).out.split()[:4] == ["reliability", "1e-400", "interval", "exact"]
    assert cli("reliability lattice:4 --failure 1 --json").json()["log_value"] is None


def test_the_power_grid_gets_a_value_and_an_interval(cli):
    outcome = cli("reliability --failure 0.01 --seed 1", data_file("out.opsahl-powergrid"))
    _, value, _, low, _, high, *rest = outcome.out.replace(",", "").split()
    assert 0 < 0.9 * float(value) < float(low) <= float(value) <= float(high) < 1.1 * float(value)
    assert rest[:4] == ["with", "probability", "0.95", "(proven)"]
