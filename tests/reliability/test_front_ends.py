import csv
import json

import matplotlib.figure
import numpy as np
import pytest

import ferrospin as fs
from support.commands import runner

LINKS = 'source,target,km,p_fail\na,b,10,0.5\nb,"c, d",20,0.25\n"c, d",a,30,0.125\n'


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(LINKS)
    (tmp_path / "routers.csv").write_text('vertex,failure\n"c, d",0.2\na,0\nb,0\n')
    return runner(capsys)


def test_terminals_and_failures_from_a_column_and_a_file(cli):
    line = "reliability links.csv --failure p_fail --terminals a,b"
    assert cli(line).out.split()[:6] == ["reliability", "0.828125", "of", "terminals", "a,", "b"]
    facts = cli(f"{line} --vertex-failure-file routers.csv --unreliability --json").json()
    assert facts["value"] == pytest.approx(0.5 * (1 - 0.8 * 0.75 * 0.875))
    assert (facts["terminals"], facts["of"]) == (["a", "b"], "terminals a, b not joined (vertices can fail)")
    one = cli("reliability links.csv --failure 0 --vertex-failure 0.5 --json --terminals", "c, d").json()
    assert one["value"] == 0.5
    assert cli("reliability lattice:3 --failure 0.5 --terminals 0,1 --json").json()["value"] == pytest.approx(
        0.625
    )


def test_importance_as_a_ranking_as_json_and_as_files(cli, tmp_path):
    line, truth = "importance links.csv --failure p_fail --terminals a,b", [0.34375, 0.4375, 0.375]
    assert [row.split()[0] for row in cli(line).out.splitlines()[:4]] == ["edge", "1", "2", "0"]
    facts = json.loads(cli(f"{line} --json -o ranks.csv").out)
    assert (facts["value"], facts["edges"][1]) == (pytest.approx(truth), ["b", "c, d"])
    rows = list(csv.DictReader((tmp_path / "ranks.csv").read_text().splitlines()))
    assert [float(row["importance"]) for row in rows] == pytest.approx(truth)
    cli(f"{line} -o links.png")
    assert (tmp_path / "links.png").read_bytes().startswith(b"\x89PNG")
    assert "(proven)" in cli("importance lattice:14x14:open --failure 0.001 --eps 0.5 --seed 1").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reliability links.csv --failure 0.1 --terminals a,z", "terminals names 'z'"),
        ("reliability links.csv --failure 0.1 --terminals ,", "terminals is empty"),
        ("reliability links.csv --failure p_fial", "p_fial"),
        ("reliability links.csv --failure 0.1 --terminals a --method paper", "--method paper joins all"),
        ("importance links.csv --failure 0.1 --vertex-failure 2", "from 0 to 1"),
        (
            "importance links.csv --failure 0.1 --vertex-failure-file routers.csv -o routers.csv",
            "replace an input",
        ),
    ],
)
def test_bad_input_is_named(cli, line, message):
    outcome = cli(line)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("values", [[3, -1, 2], {(1, 0): 3, (1, 2): -1, (0, 2): 2}])
def test_links_are_drawn_by_their_values_with_the_largest_on_top(values):
    ax, points = matplotlib.figure.Figure().add_subplot(), np.array([[0.0, 0], [1, 0], [0, 1]])
    assert fs.plot.links([(0, 1), (1, 2), (2, 0)], values, ax=ax, positions=points) is ax
    lines = ax.collections[0]
    assert (lines.get_array().tolist(), lines.get_clim()) == ([-1, 2, 3], (-3, 3))
    assert np.array_equal(lines.get_segments()[-1], points[:2])
    assert np.all(np.diff(lines.get_linewidths()) > 0)
    with pytest.raises(ValueError, match="one value per edge"):
        fs.plot.links([(0, 1), (1, 2)], [1, 2, 3], ax=ax)
