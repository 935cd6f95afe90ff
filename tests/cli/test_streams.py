"""Standard streams that are closed, or cannot be written."""

import os
import sys

import numpy as np
import pytest

from support.commands import start

MODEL = "edges.csv --temperature 2"
LINES = [
    "info edges.csv",
    f"sample {MODEL} --seed 1 --progress",
    f"sample {MODEL} --seed 1 --json",
    f"estimate {MODEL} --seed 1 -n 20",
    f"sparsify {MODEL}",
    f"log-partition {MODEL} --seed 1",
    "reliability edges.csv --failure 0.1 --seed 1",
]
needs_posix = pytest.mark.skipif(os.name != "posix", reason="closes a new process's descriptors")


def without(stream, cli, line):
    """Python sets a stream that was closed at its start to `None`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, stream, None)
        return cli(line)


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("stream", ["stdin", "stderr"])
def test_a_stream_that_is_not_needed_changes_no_result(cli, stream, line):
    assert without(stream, cli, line)[:2] == (0, cli(line).out)


@pytest.mark.parametrize("line", LINES)
def test_a_stream_that_is_needed_is_named(cli, line):
    assert "standard output is closed" in without("stdout", cli, line).refusal()
    assert "standard input is closed" in without("stdin", cli, line.replace("edges.csv", "-")).refusal()


@pytest.mark.parametrize("command", ["sample --seed 1", "estimate --seed 1 -n 20", "sparsify"])
def test_a_file_is_written_without_stdout(cli, command, tmp_path):
    assert without("stdout", cli, f"{command} {MODEL} -o closed.csv") == (0, "", "")
    cli(f"{command} {MODEL} -o open.csv")
    assert (tmp_path / "closed.csv").read_text() == (tmp_path / "open.csv").read_text()


def test_without_stderr_an_error_is_not_put_among_the_results(cli):
    assert without("stderr", cli, "info absent.csv") == (2, "", "")


@needs_posix
def test_a_process_with_no_streams_at_all_writes_its_samples(cli):
    line = f"sample {MODEL} --seed 1 -n 5 --progress -o"
    with start(f"{line} closed.npy", preexec_fn=lambda: os.closerange(0, 3)) as process:
        assert process.wait(60) == 0
    cli(line, "open.npy")
    np.testing.assert_array_equal(np.load("closed.npy"), np.load("open.npy"))


@pytest.mark.slow
@needs_posix
@pytest.mark.parametrize("flags", ["", "--progress"])
def test_a_stderr_that_nobody_reads_loses_no_sample(cli, flags):
    line = f"sample {MODEL} --seed 1 -n 5 {flags}"
    reader, writer = os.pipe()
    os.close(reader)
    with start(line, stderr=writer, text=True) as process:
        os.close(writer)
        try:
            assert (process.communicate(timeout=60)[0], process.returncode) == (cli(line).out, 0)
        finally:
            process.kill()
