import csv
import io
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

GLASS = "edges.csv --coupling -0.5 --field 0.3"


def model():
    return fs.Ising(fs.read_graph("edges.csv"), coupling=-0.5, field=0.3)


def test_exact_means_go_to_stdout_or_to_a_file(cli):
    printed = cli(f"marginals {GLASS}")
    heading, *rows = csv.reader(io.StringIO(printed.out))
    assert heading == ["label", "value", "low", "high", "stderr"] and "exact yes" in printed.err
    assert [(label, float(value)) for label, value, *_ in rows] == list(
        zip("abcd", fs.marginals(model()).value, strict=True)
    )
    assert cli(f"marginals {GLASS} -o means.csv --json").json()["method"] == "elimination"
    assert Path("means.csv").read_text() == printed.out


def test_labels_stay_text_and_each_state_has_a_row(cli):
    Path("odd.csv").write_text("source,target\n=1+1,b\n")
    lines = cli("marginals odd.csv --potts 2 --coupling 1").out.splitlines()
    assert lines[:3] == [
        '"label","state","value","low","high","stderr"',
        *(f'"\'=1+1",{c},0.5,0.5,0.5,0.0' for c in (0, 1)),
    ]


def test_json_has_the_results_of_the_library(cli):
    found = cli(f"marginals {GLASS} --probabilities --method mcmc --steps 50 -n 20 --seed 1 --json").json()
    wanted = fs.probabilities(model(), 20, method="mcmc", steps=50, rng=1)
    assert (found["labels"], found["states"], found["r_hat"]) == (list("abcd"), [-1, 1], wanted.r_hat)
    assert np.array_equal(found["low"], wanted.low)


def test_a_wide_graph_gets_a_thousand_chains(cli):
    assert cli("marginals lattice:5x5x5 --coupling 0.02 --field 0.1 --json").json()["size"] == 1000


@pytest.mark.parametrize("command", ["estimate -n 10", "log-partition --eps 1", "marginals -n 10"])
def test_mcmc_reports_r_hat_and_warns_in_the_words_of_flags(cli, command):
    name, flags = command.split(" ", 1)
    line = f"{name} lattice:6x6 --coupling 1 --field 0.01 {flags} --method mcmc --steps 2"
    found = cli(f"{line} --json").json()
    assert (found["estimates"][0]["energy"] if name == "estimate" else found)["r_hat"] > 1.01
    assert "--method mcmc has not mixed in --steps 2" in found["warnings"][0]
    assert "--method mcmc" in cli(f"{name} {GLASS} --steps 5").refusal()
