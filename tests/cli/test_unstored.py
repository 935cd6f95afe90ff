from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs


def test_info_builds_no_edges(cli):
    facts = {
        "loops": 0,
        "warnings": [],
        "components": 1,
        "largest_component": 10**6,
        "vertices": 10**6,
        "edges": 499_999_500_000,
    }
    assert cli("info complete:1000000 --json").json() == {**facts, "format": "complete", "weighted": False}
    found = cli("info long-range:1000x1000:1 --json").json()
    assert found.pop("weight_at_a_vertex") == pytest.approx(9.0336217)
    assert found == {**facts, "format": "long-range", "weighted": True}
    assert not cli("info long-range:8:1 --no-weights --json").json()["weighted"]


@pytest.mark.parametrize(
    ("name", "graph"), [("complete:30", fs.complete(30)), ("long-range:5x6:0.5", fs.long_range((5, 6), 0.5))]
)
def test_commands_give_the_library_s_results_past_the_limit_on_edges(cli, monkeypatch, name, graph):
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "100")
    model, flags = (
        fs.Ising(graph, coupling=0.03, field=0.1),
        f"{name} --coupling 0.03 --field 0.1 -n 4 --seed 1",
    )
    assert cli(f"sample {flags} -o s.npz --json").json()["edges"] == 435
    loaded = fs.load("s.npz")
    assert np.array_equal(loaded.spins, fs.sample(model, 4, rng=1).spins) and repr(loaded.model) == repr(
        model
    )
    assert cli(f"marginals {flags} --json").json()["value"] == fs.marginals(model, 4, rng=1).value.tolist()
    (row,) = cli(f"estimate {flags} --json").json()["estimates"]
    assert row["energy"]["value"] == fs.estimate(model, 4, rng=1)["energy"].value
    for command in (
        "log-partition {} --coupling 1",
        "sparsify {} --coupling 1",
        "reliability {} --failure 0.5",
    ):
        assert "needs the edges" in cli(command.format(name)).refusal()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("complete:", "as in complete:1000"),
        ("complete:4x4", "as in complete:1000"),
        ("complete:999999999999", "vertices"),
        ("long-range:64x64", "then sigma"),
        ("long-range:8:0", "sigma must be positive"),
        ("long-range:8:-1", "sigma must be positive"),
        ("long-range:8:1 --format gml", "GRAPH is a long-range graph"),
    ],
)
def test_bad_names_are_refused(cli, name, message):
    assert message in cli(f"info {name}").refusal()


def test_a_file_of_such_a_name_is_still_read(cli):
    Path("complete:5").write_text("0 1\n")
    assert cli("info complete:5 --json").json()["edges"] == 1
