import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from ferrospin._cli import messages, models
from support.commands import start
from support.jobs import wait_until

SAMPLE = "sample edges.csv --coupling 1"
REFUSALS = {
    "": "required: COMMAND",
    "simulate": "invalid choice",
    "sample": "required: GRAPH (see ferrospin sample --help)",
    "sample edges.csv": "give --coupling, --temperature or both",
    "sample edges.csv --coup 1": "unrecognized arguments",
    "sample edges.csv --coupling one": "invalid float",
    "sample edges.csv --coupling nan": "--coupling must be finite",
    "sample edges.csv --temperature 0": "--temperature must be positive",
    "sample edges.csv --activity 2 --temperature 1": "give it alone",
    "sample edges.csv --activity 2 --potts 3": "give it alone",
    "sample edges.csv --coupling-file absent.txt": "absent.txt: No such file",
    "sample edges.csv --coupling-file edges.csv": "edges.csv, line",
    f"{SAMPLE} --activity 2": "not allowed with",
    f"{SAMPLE} --potts 3 --field 1": "a number for each colour",
    f"{SAMPLE} --potts 0": "--potts must be at least 1",
    f"{SAMPLE} -n -1": "whole number",
    f"{SAMPLE} -n 1.5": "whole number",
    f"{SAMPLE} -n nan": "whole number",
    f"{SAMPLE} -n 1e999999999": "whole number",
    f"{SAMPLE} -n 1e12": "FERROSPIN_MAX_OUTPUT",
    f"{SAMPLE} -n 1e12 -o s.npy": "FERROSPIN_MAX_OUTPUT",
    f"{SAMPLE} -n 1e30": "--size must be at most",
    f"{SAMPLE} --start {2**63 - 1}": "--start must be at most",
    f"{SAMPLE} --eps 2": "--eps must be",
    f"{SAMPLE} --steps 5": "--method exact runs until it is done, and takes no --steps",
    f"{SAMPLE} --method glauber --steps 1e10 -n 1e9": "each of 1,000,000,000 samples",
    f"{SAMPLE} --method jerrum-sinclair --steps 1e10 -n 1e9 --json": "each of 1,000,000,000 samples",
    f"{SAMPLE} --method glauber --steps 1e10 -n 1e5 --workers 1 -o s.npy": "each of 100,000 samples",
    f"{SAMPLE} --workers 0": "--workers must be",
    f"{SAMPLE} --workers 0 --json": "--workers must be",
    f"{SAMPLE} --workers 0 -o s.npy": "--workers must be",
    f"{SAMPLE} --scheduler=": "--scheduler is empty",
    f"{SAMPLE} --bonds -o s.npy": "--bonds needs an output",
    f"{SAMPLE} --resume": "needs -o",
    f"{SAMPLE} -o s.xlsx": "must end in one of .npz",
    f"{SAMPLE} -o edges.csv": "would replace an input",
    f"{SAMPLE} -n 17 -o s.png": "1 to 16 samples",
    "sample lattice:3x3 --coupling -1 --bonds -o s.npz": "--bonds needs a ferromagnet",
    "info absent.gml": "absent.gml: No such file",
    "info .": "Is a directory",
    "info edges.csv --format gml": "edges.csv, line",
    "info edges.csv --format excel": "invalid choice",
    "info edges.csv --weight cost": "cost",
    "info lattice:": "is not a lattice",
    "info lattice:4x4:closed": "is not a lattice",
    "info lattice:4x4:open:open": "is not a lattice",
    "info lattice:4x0": "at least 1",
    "info lattice:3x3:honeycomb": "must be even",
    "info lattice:1000000x1000000": "cannot hold",
    "info lattice:4x4 --format gml": "describe files",
    "estimate edges.csv --temperature 1:2": "FIRST:LAST:COUNT",
    "estimate edges.csv --temperature 1:2:1000000000000": "FIRST:LAST:COUNT",
    "estimate edges.csv --temperature 1,-2": "must be positive",
    "estimate edges.csv --temperature 1 --delta 1": "--delta must be",
    "estimate edges.csv --temperature 1 --sweeps 0": "--sweeps must be",
    "estimate lattice:3x3 --coupling -1 --staggered": "--staggered needs a ferromagnet",
    "estimate lattice:3x3 --coupling -1 --update wolff": "--update wolff needs a ferromagnet",
    "sparsify edges.csv --coupling 1 --eta 3": "--eta must be",
    "log-partition edges.csv --coupling 1 --eps 0": "--eps must be",
    "reliability edges.csv": "--failure",
    "reliability edges.csv --failure 2": "--failure must be from 0 to 1",
}


@pytest.mark.parametrize("line", REFUSALS)
def test_bad_input_exits_2_with_one_line_and_leaves_no_file(cli, line):
    assert REFUSALS[line] in cli(line).refusal()
    assert os.listdir() == ["edges.csv"]


@pytest.mark.parametrize("command", ["sample", "estimate", "sparsify"])
def test_an_unwritable_output_is_found_before_the_graph_is_read(cli, command):
    assert (
        "nowhere/s.csv: No such file" in cli(f"{command} absent.gml --coupling 1 -o nowhere/s.csv").refusal()
    )


@pytest.mark.parametrize(
    ("module", "flags", "extra"),
    [("matplotlib.figure", "-o s.png", "plot"), ("distributed", "--scheduler tcp://127.0.0.1:1", "dask")],
)
def test_a_missing_extra_gives_the_line_that_installs_it(cli, module, flags, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install 'ferrospin[{extra}]'" in cli(f"{SAMPLE} {flags}").refusal()


def test_a_run_that_the_disk_cannot_hold_does_not_start(cli, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: (10**9, 0, 1000))
    assert "needs 1,600 bytes of disk, and 1,000 are free" in cli(f"{SAMPLE} -n 100 -o s.npy").refusal(1)


@pytest.mark.parametrize("command", ["sample", "estimate", "log-partition"])
def test_a_sample_past_the_cap_names_the_seed_to_keep(cli, command):
    line = cli(f"{command} lattice:16x16 --temperature 2.27 --max-sweeps 1").refusal(1)
    assert "Raise --max-sweeps and keep the seed" in line
    assert line.split("The seed was ")[1].rstrip(".\n").isdigit()


def test_a_range_of_temperatures_names_the_one_that_failed(cli):
    line = cli("estimate lattice:16x16 --temperature 1e6,2.27 -n 4 --max-sweeps 2 --seed 1").refusal(1)
    assert "at temperature 2.27, sample 0 did not coalesce" in line


def test_running_out_of_memory_is_one_line(cli, monkeypatch):
    monkeypatch.setattr(models, "family", lambda _: bytearray(2**62))
    assert "out of memory" in cli(SAMPLE).refusal(1)


def test_the_readers_remedies_name_flags_that_work(cli):
    Path("arcs.txt").write_text("1 2 0.5\n2 1 0.7\n2 3 0.1\n")
    line = cli("info arcs.txt").refusal()
    for remedy in ("--duplicates merge", "--no-weights"):
        assert remedy in line
        assert cli(f"info arcs.txt --json {remedy}").json()["edges"] == 2


def test_the_users_own_text_is_not_rewritten_and_cannot_act_on_the_terminal(cli):
    message = "runs/eps=0.1/g.txt: 'a weight=None' isn't a vertex's name. Pass weight='my cost'."
    assert messages.with_flags(message) == message.replace("weight='my", "--weight 'my")
    assert r"a\x1b[2J b: No such file" in cli("info", "a\x1b[2J\nb").refusal()


def test_ctrl_c_is_quiet(cli):
    partial = Path("s.npy.partial")
    line = "sample lattice:32x32 --temperature 2.3 -n 100000 --workers 2 -o s.npy"
    with start(line) as process:
        wait_until(lambda: partial.exists() and partial.stat().st_size > 5000)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60), process.returncode) == ((b"", b""), 130)
    assert sorted(os.listdir()) == ["edges.csv", "s.npy.partial"]


@pytest.mark.slow
@pytest.mark.parametrize("line", ["sample lattice:8x8 --temperature 3 -n 1000000", "info lattice:4"])
def test_a_closed_pipe_is_quiet(line):
    reader, writer = os.pipe()
    os.close(reader)
    with start(line, stdout=writer) as process:
        os.close(writer)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 141)
