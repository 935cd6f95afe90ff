"""The flags that say how files are read, and those that name a file's columns."""

import io
import math
import sys
from pathlib import Path

import pytest

import ferrospin as fs

TABLE = "source,target,K\na,b,0.5\nb,c,2\n"
LOG_Z = math.log(8 * math.cosh(0.5) * math.cosh(2))


def log_z(cli, line):
    outcome = cli(f"log-partition {line} --json")
    assert outcome.err == ""
    return outcome.json()["value"]


def test_a_coupling_may_name_a_column_of_a_file_or_of_standard_input(cli, monkeypatch):
    Path("k.csv").write_text(TABLE)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    assert log_z(cli, "k.csv --coupling K") == log_z(cli, "- --coupling K") == pytest.approx(LOG_Z)
    assert "('K')" in cli("log-partition k.csv --no-weights --coupling J").refusal()
    assert "not a number" in cli("log-partition k.csv --coupling 0,5").refusal()


def test_a_field_may_name_an_attribute(cli):
    Path("g.gml").write_text("graph [ node [ id 0 h 0.5 ] node [ id 1 ] edge [ source 0 target 1 ] ]")
    expected = fs.log_partition(fs.Ising([(0, 1)], coupling=1, field=[0.5, 0])).value
    assert log_z(cli, "g.gml --coupling 1 --field h") == pytest.approx(expected)


def test_a_file_of_couplings_is_matched_by_its_ends(cli):
    Path("g.csv").write_text("a,b\nb,c\n")
    Path("k.csv").write_text("km,coupling,to,from\n9,2,b,c\n9,0.5,b,a\n")
    assert log_z(cli, "g.csv --coupling-file k.csv") == pytest.approx(LOG_Z)


def test_the_weights_are_not_taken_for_couplings_as_well(cli):
    assert "count twice. Pass --no-weights" in cli("sample edges.csv --coupling-file edges.csv").refusal()
    expected = log_z(cli, "edges.csv --coupling 1")
    assert log_z(cli, "edges.csv --coupling-file edges.csv --no-weights") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "flags", "edges"),
    [
        ("a,b\n% c,a\n", "--no-comments", 2),
        ("a,b\n% c,a\n! d\n", "--comments %!", 1),
        ("0,5,6\n1,6,5\n", "--index-column", 1),
    ],
)
def test_flags_settle_how_a_table_is_read(cli, text, flags, edges):
    Path("g.csv").write_text(text)
    assert cli(f"info g.csv {flags} --json").json()["edges"] == edges
    assert "GRAPH is a lattice" in cli(f"info lattice:3x3 {flags}").refusal()


@pytest.mark.parametrize(("flags", "header"), [("", "x"), ("--labels city", "Oslo"), ("--no-labels", "4")])
def test_flags_choose_the_labels(cli, flags, header):
    Path("g.gml").write_text('graph [ node [ id 4 label "x" city "Oslo" ] ]')
    assert cli(f"sample g.gml --coupling 1 {flags}").out.splitlines()[0].strip('"') == header


def test_closed_standard_input_is_named(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert "standard input is closed" in cli("info -").refusal()
