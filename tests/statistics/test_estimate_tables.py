import json
import pickle
from xml.etree import ElementTree

import numpy as np

import ferrospin as fs
from ferrospin._statistics.tables import Estimates

ONE = fs.Estimate(0.51234, 0.4927, 0.5319, 0.01, False, "by hand", False)
MANY = fs.Estimate._exactly(np.arange(12).reshape(3, 4), "counting")


def cells(shown):
    return [
        [cell.text or "" for cell in row] for row in ElementTree.fromstring(shown._repr_html_()).iter("tr")
    ]


def test_results_print_as_a_table_with_long_arrays_cut_short():
    lines = str(Estimates(energy=ONE, counts=MANY)).splitlines()
    assert lines[:3] == [
        "              value    low   high  stderr",
        "energy        0.512  0.492  0.532    0.01",
        "counts[0, 0]      0      0      0       0",
    ]
    assert (lines[8], lines[11].split()[:3]) == ("(3 more)", ["counts[2,", "3]", "11"])
    assert lines[12:] == ["approximate, method='by hand'; exact, method='counting'"]
    assert str(ONE) == repr(ONE) and str(MANY).splitlines()[2].split()[:3] == ["[0,", "1]", "1"]


def test_entries_are_named_by_their_labels_and_exact_values_stand_alone():
    path = [("a", "<b>"), ("<b>", "c")]
    model = fs.Ising(path, coupling=0, fixed={"a": 1})
    assert cells(fs.marginals(model)) == [["", "value"], ["[a]", "1"], ["[<b>]", "0"], ["[c]", "0"]]
    binary = fs.Ising.from_binary(np.zeros((2, 2)), [0, 1])
    for found, names in [
        (fs.probabilities(model), ["[a, -1]", "[a, 1]"]),
        (fs.probabilities(binary), ["[0, 0]", "[0, 1]"]),
        (fs.correlations(model), ["[a, <b>]", "[<b>, c]"]),
        (fs.correlations(model, pairs="all"), ["[a, a]", "[a, <b>]"]),
        (pickle.loads(pickle.dumps(fs.importance(path, 0.1))), ["[a, <b>]", "[<b>, c]"]),
        (fs.served(path, 0.1, ["a"], 10, rng=1), ["vertices[a]", "vertices[<b>]"]),
    ]:
        assert [row[0] for row in cells(found)[1:3]] == names
    ring = fs.Graph([(f"v{i}", f"v{(i + 1) % 50}") for i in range(50)])
    assert [row[0] for row in cells(fs.marginals(fs.Ising(ring, coupling=1)))[6:9]] == [
        "[v5]",
        "(41 more)",
        "[v47]",
    ]


def test_a_notebook_gets_a_table_in_which_text_stays_text():
    name = '<script>alert("&")</script>'
    odd = fs.Estimate(1, 1, 1, 0, True, name, True)
    assert cells(ONE)[1] == ["", "0.512", "0.492", "0.532", "0.01"]
    assert cells(Estimates({name: odd}))[1][0] == name
    assert name in ElementTree.fromstring(odd._repr_html_()).find("caption").text


def test_control_characters_in_a_label_are_spelt_out():
    model = fs.Ising([("é\n", "\x1b[2J")], coupling=0, field=1)
    fitted = fs.fit({"é\n": [0, 1], "\x1b[2J": [1, 0]}, penalty=1)
    for text in str(fs.marginals(model)), fs.marginals(model)._repr_html_(), repr(fitted):
        assert r"é\n" in text and r"\x1b[2J" in text and "\x1b" not in text


def test_the_result_of_estimate_is_still_a_dict():
    results = fs.estimate(fs.Ising([(0, 1)], coupling=1), 5, rng=1)
    assert [row[0] for row in cells(results)[1:]] == list(results)
    assert repr(results) == repr(dict(results)) == repr(pickle.loads(pickle.dumps(results)))
    assert b"tables" not in pickle.dumps(results)
    results["note"] = "mine"
    assert results._repr_html_() is None and str(results) == repr(results)
    assert json.loads(json.dumps(results, default=float))["energy"] == results["energy"].value
