"""``ferrospin fit``, and the files of answers that it reads."""

import io

import numpy as np
import pandas as pd
import pytest

import ferrospin as fs
from ferrospin._formats.answers import read_answers

MODEL = fs.Ising([("sad", "tired"), ("tired", "=cross")], coupling=[0.4, -0.3])
FRAME = fs.sample(MODEL, 120, rng=1).to_pandas(binary=True).rename_axis(index=None, columns=None)
FIT = fs.fit(FRAME)
PLAIN = FRAME.to_csv(index=False)
YES_NO = FRAME.map(["no", "Yes"].__getitem__)
NAMED = {
    "plain": PLAIN,
    "pandas": FRAME.to_csv(),
    "floats": FRAME.astype(float).to_csv(index=False, sep=";", decimal=","),
    "yes and no": YES_NO.to_csv(index=False, sep="\t"),
    "blanks": YES_NO.to_csv(index=False, sep=" "),
    "write.table": FRAME.map(["FALSE", "TRUE"].__getitem__).rename(str).to_csv(sep=" ", quoting=1)[3:],
    "titles": "Survey 2024,,\nwave,1\n,,\n" + YES_NO.to_csv(index=False) + ",,\n",
    "ids": FRAME.set_axis(np.arange(120) * 7 + 100).to_csv(index_label="id"),
    "people": FRAME.rename("p{}".format).to_csv(index_label="person"),
    "savetxt": "# " + PLAIN,
}


@pytest.mark.parametrize("text", NAMED.values(), ids=NAMED)
def test_answers_as_programs_save_them(text):
    answers = read_answers(io.StringIO(text), 2)
    assert answers.names == list(FRAME) and np.array_equal(answers.values, FRAME)


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("0,1\n1,1\n", [], 2),
        ("0,1,2\n1,1,0\n", ["0", "1", "2"], 1),
        (",0,1\n0,1,1\n1,0,1\n", ["0", "1"], 2),
        ("7,12,30\n1,1,0\n", ["7", "12", "30"], 1),
        ("x,y\n1,1\n0,1\n", ["x", "y"], 2),
        ("n,t,f\n1,1,0\n0,1,1\n", ["n", "t", "f"], 2),
        ("a\n1\n0\n", ["a"], 2),
        ("-1 1 1\n1 -1 1\n", [], 2),
    ],
)
def test_a_header_is_told_from_a_row(text, names, rows):
    answers = read_answers(io.StringIO(text), 2)
    assert (answers.names, len(answers.values)) == (names, rows)


def test_the_results_are_those_of_the_library(cli, tmp_path):
    (tmp_path / "answers.csv").write_text(NAMED["yes and no"])
    found = cli("fit answers.csv --json").json()
    assert (found["method"], found["converged"], found["observations"]) == ("likelihood", True, 120)
    assert found["parameters"] == FIT.to_pandas().to_dict("records")
    assert cli("fit answers.csv -o table.csv --seed 3").out == f"{FIT}\nseed 3\n"
    table = pd.read_csv(tmp_path / "table.csv")
    assert (
        table["value"].tolist() == pytest.approx(FIT.to_pandas()["value"]) and table["target"][1] == "'=cross"
    )
    assert cli("fit answers.csv --sparse --method pseudolikelihood -o network.png").status == 0
    assert (tmp_path / "network.png").read_bytes().startswith(b"\x89PNG")


def test_a_graph_is_matched_by_label_and_an_image_by_site(cli, tmp_path):
    (tmp_path / "numbered.csv").write_text("30,20,10\n" + PLAIN.partition("\n")[2])
    (tmp_path / "graph.csv").write_text("10,20\n20,30\n")
    rows = cli("fit numbered.csv --graph graph.csv --fields none --json").json()["parameters"]
    assert [(row["source"], row["value"] > 0) for row in rows] == [(10, False), (20, True)]
    graph = fs.lattice((16, 16))
    image = fs.sample(fs.Potts(graph, 3, coupling=0.5), rng=1).images[0]
    np.savetxt(tmp_path / "image.csv", image)
    line = "fit image.csv --graph lattice:16x16 --potts 3 --couplings shared --fields none --seed 1"
    found = fs.fit(image, graph, q=3, couplings="shared", fields=None, rng=1)
    assert cli(line).out == f"{found}\nseed 1\n"


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("a,b,c\n0,1,1\n1,,0\n", "", "answers.csv, line 3, column 'b': the value is missing"),
        ("a,b,c\n1,,\n1,1,0\n", "", "line 2, column 'b': the value is missing"),
        ("a,b,c\n1,0,\n1,1,\n", "", "line 2, column 'c': the value is missing"),
        ("a,b,c\nNA,NA,1\n1,1,0\n", "", "line 2, column 'a': the value is missing"),
        ("a,b,c\n0,1,1\n1,2,0\n", "", "line 3, column 'b': found 2, but the values must be 0 or 1. Recode"),
        ("a,b,c\n4,5,3\n1,2,0\n1,1,1\n", "", "line 2, column 'a': found 4"),
        ("0,1,1\n1,1,3\n", "--potts 3", "line 2, column 3: found 3, but the colours are 0 to 2"),
        ("a,b,c\nno,perhaps,yes\nno,no,no\n", "", "line 2: column 'b' has 'perhaps'"),
        ("a,b,c\nmale,often,yes\nno,no,no\n", "", "line 2: column 'a' has 'male'"),
        ("a,b\n0,1\n1,0,1\n1,1\n", "", "line 3: the line has 3 columns, not 2"),
        ("a,b,a\n0,1,1\n", "", "line 1: column 3 needs a name of its own"),
        ("a,b,c\n", "", "no rows of answers"),
        ("", "", "no rows of answers"),
        (
            "a,b\n0,1\n1,1\n",
            "",
            "'b' is always 1, so the best value of its field is infinite. Pass --penalty 1 ",
        ),
        (PLAIN, "--sparse --couplings shared", "--sparse selects among --couplings each"),
        (PLAIN, "--penalty -1", "--penalty must be at least 0"),
        (PLAIN, "--potts 1", "--potts must be at least 2"),
        (PLAIN, "--graph lattice:2x2", "not a vertex"),
        (PLAIN, "-o answers.csv", "would replace an input"),
    ],
)
def test_bad_input_is_refused_by_its_line(cli, tmp_path, text, flags, message):
    (tmp_path / "answers.csv").write_text(text)
    assert message in cli(f"fit answers.csv {flags}").refusal()
