import errno
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._cli import journal, sample_files, sample_runs
from ferrospin._sampling import draws

LINE = "sample edges.csv --coupling 0.3 -n 30 -o s.npy"
PARTIAL = Path("s.npy.partial")
# The command, which after its first record says how many samples it holds, and waits to be killed.
PAUSING = """
import time
from ferrospin._cli import journal, main

def pause(self, batch, append=journal.Journal.append):
    append(self, batch)
    print(self.count, flush=True)
    time.sleep(600)

journal.Journal.append = pause
main()
"""


@pytest.fixture
def stopped(cli, monkeypatch):
    """A run with seed 5 that got Ctrl-C after three records of 5 samples."""
    monkeypatch.setattr(draws, "_PART_BYTES", 60)
    append = journal.Journal.append

    def interrupted(self, batch):
        if self.count == 15:
            raise KeyboardInterrupt
        append(self, batch)

    with monkeypatch.context() as patch:
        patch.setattr(journal.Journal, "append", interrupted)
        assert cli(LINE, "--seed", 5) == (130, "", "")
    return PARTIAL.read_bytes()


def assert_complete():
    expected = fs.sample(fs.Ising(fs.read_graph("edges.csv"), coupling=0.3), 30, rng=5)
    np.testing.assert_array_equal(np.load("s.npy"), expected)
    assert not PARTIAL.exists()


@pytest.mark.slow
def test_a_killed_run_without_a_seed_resumes_to_the_samples_of_an_unbroken_one(cli):
    line = "sample lattice:24x24 --temperature 2.3 -n 2500 --workers 1 -o s.npz"
    Path("s.npz").write_bytes(b"old")
    partial = Path("s.npz.partial")
    with subprocess.Popen([sys.executable, "-c", PAUSING, *line.split()], stdout=subprocess.PIPE) as process:
        try:
            held = int(process.stdout.readline())
            assert "another run is writing" in cli(line, "--resume").refusal()
        finally:
            process.kill()
    assert (process.returncode, Path("s.npz").read_bytes()) == (-signal.SIGKILL, b"old")
    outcome = cli(line, "--resume", "--json")
    assert 0 < held < 2500 and f"resuming after {held} of 2500" in outcome.err
    unbroken = fs.sample(fs.Ising(fs.lattice((24, 24)), temperature=2.3), 2500, rng=outcome.json()["seed"])
    np.testing.assert_array_equal(fs.load("s.npz"), unbroken)
    assert not partial.exists()


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        (lambda data: data, 15),
        (lambda data: data[:-1], 10),
        (lambda data: data[:-65], 10),
        (lambda data: data + bytes(100), 15),
        (lambda data: data + b"\xff" * 100, 15),
        (lambda data: data[:-100] + bytes([data[-100] ^ 2]) + data[-99:], 5),
    ],
)
def test_whole_records_are_kept_and_the_rest_drawn_again(cli, stopped, damage, kept):
    PARTIAL.write_bytes(damage(stopped))
    assert f"resuming after {kept} of 30" in cli(LINE, "--resume", "--workers", 3, "--max-sweeps", 999).err
    assert_complete()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("", "Add --resume"),
        ("--resume --seed 6", "different seed (5, and now 6)"),
        ("--resume --coupling 0.31", "different model"),
        ("--resume --no-weights", "different model"),
        ("--resume --potts 2", "different model"),
        ("--resume -n 31", "different --size"),
        ("--resume --start 1", "different --start"),
        ("--resume --eps 0", "different --eps"),
        ("--resume --scan random", "different --scan"),
        ("--resume --coupling nan", "must be finite"),
    ],
)
def test_another_run_is_refused_and_nothing_is_lost(cli, stopped, change, message):
    assert message in cli(f"{LINE} {change}").refusal()
    assert PARTIAL.read_bytes() == stopped


def test_another_version_is_refused(cli, stopped, monkeypatch):
    monkeypatch.setattr(sample_runs, "__version__", "99")
    assert "different ferrospin version" in cli(LINE, "--resume").refusal()


def test_a_strange_file_is_left_alone(cli):
    PARTIAL.write_text("mine")
    assert "is not an unfinished run" in cli(LINE, "--resume").refusal()
    assert PARTIAL.read_text() == "mine"


def test_with_nothing_to_resume_the_run_starts(cli):
    assert cli(LINE, "--resume", "--seed", 5).status == 0
    assert_complete()


def test_a_disk_that_fills_at_the_end_keeps_the_old_file_and_the_samples(cli, monkeypatch):
    def full(file, *_):
        file.write(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path("s.npy").write_bytes(b"old")
    with monkeypatch.context() as patch:
        patch.setattr(sample_files, "write_npy", full)
        assert "s.npy: No space left" in cli(LINE, "--seed", 5).refusal(1)
    assert Path("s.npy").read_bytes() == b"old"
    assert "resuming after 30 of 30" in cli(LINE, "--resume").err
    assert_complete()


def test_a_disk_that_fills_midway_leaves_a_run_to_resume(cli, stopped):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(stopped) + 100, before[1]))
    try:
        outcome = cli(LINE, "--resume")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (outcome.status, "s.npy.partial: File too large" in outcome.err) == (1, True)
    assert "resuming after 20 of 30" in cli(LINE, "--resume").err
    assert_complete()


@pytest.fixture
def without_locks(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)


@contextmanager
def overlapped(other_run, at, stops):
    """When a run holds `at` samples, another one runs. Each gets Ctrl-C at its count in `stops`."""
    append, journals = journal.Journal.append, []

    def overlapping(self, batch):
        if self not in journals:
            journals.append(self)
        if self.count == at and len(journals) == 1:
            with pytest.MonkeyPatch.context() as other:
                other.setattr(draws, "_PART_BYTES", 36)  # so that the two runs' records do not line up
                other_run()
        if self.count >= stops[journals.index(self)]:
            raise KeyboardInterrupt
        append(self, batch)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(draws, "_PART_BYTES", 60)
        patch.setattr(journal.Journal, "append", overlapping)
        yield
    assert len(journals) == 2


@pytest.mark.parametrize(("stops", "kept"), [((25, 17), 25), ((15, 22), 23), ((25, 28), 29)])
def test_two_runs_that_overlap_leave_each_sample_once(cli, without_locks, stops, kept):
    with overlapped(lambda: cli(LINE, "--resume"), 5, stops):
        assert cli(LINE, "--resume", "--seed", 5).status == 130
    assert f"resuming after {kept} of 30" in cli(LINE, "--resume").err
    assert_complete()


@pytest.mark.parametrize("other_stop", [17, 99])
def test_a_run_that_another_overlaps_still_ends_well(cli, without_locks, other_stop):
    with overlapped(lambda: cli(LINE, "--resume"), 5, (99, other_stop)):
        assert cli(LINE, "--resume", "--seed", 5).status == 0
    assert_complete()


def test_a_run_leaves_alone_a_newer_journal_of_the_same_name(cli, without_locks):
    def replace():
        PARTIAL.unlink()
        cli(LINE, "--seed", 6)

    with overlapped(replace, 5, (99, 9)):
        assert cli(LINE, "--seed", 5).status == 0
    assert "resuming after 9 of 30" in cli(LINE, "--resume").err


def rearranged(data, order):
    """A journal of three equal records, with these of them in this order."""
    head, _, body = data.partition(b"\n")
    length = len(body) // 3
    return head + b"\n" + b"".join(body[length * k : length * (k + 1)] for k in order)


@pytest.mark.parametrize(
    ("order", "kept"), [([0, 0, 1, 1, 2, 0], 15), ([0, 2], 5), ([1, 2], 0), ([0, 2, 1], 10)]
)
def test_a_record_counts_by_its_number_and_not_its_place(cli, stopped, order, kept):
    PARTIAL.write_bytes(rearranged(stopped, order))
    assert f"resuming after {kept} of 30" in cli(LINE, "--resume").err
    assert_complete()


def test_the_records_of_a_run_with_another_seed_do_not_count(cli, stopped):
    PARTIAL.write_bytes(stopped.replace(b'"seed": 5', b'"seed": 6'))
    assert "resuming after 0 of 30" in cli(LINE, "--resume").err


def test_an_unfinished_run_of_the_first_release_is_left_for_that_release(cli):
    PARTIAL.write_bytes(left := Path(__file__).with_name("unnumbered.partial").read_bytes())
    assert "different ferrospin version (0.1.0, and now" in cli(LINE, "--resume").refusal()
    assert PARTIAL.read_bytes() == left
